// SPDX-License-Identifier: MIT
/* See device.h. */
#include <fcntl.h>
#include <limits.h>
#include <mntent.h>
#include <unistd.h>

#include "base/option.h"
#include "device.h"
#include "kernel_log.h"
#include "root.h"

#define MAX_MOUNTS 4096
#define SYSFS_FORMAT "/sys/block/%s/nvdc"

static const char *chosen = FIRST_DEVICE;
static bool was_chosen;

void device_choose(const char *text)
{
	const char *name = text + (strncmp(text, "/dev/", strlen("/dev/")) ? 0 : strlen("/dev/"));
	const unsigned long number = strtoul(name + strcspn(name, "0123456789"), NULL, 10);

	chosen = text_of("nvdc%lu", number);
	if (number >= MAX_DEVICES || strcmp(name, chosen))
		errx(EXIT_USAGE, "--device takes " FIRST_DEVICE " to nvdc%d, not '%s'",
		     MAX_DEVICES - 1, text);
	was_chosen = true;
}

bool device_was_chosen(void)
{
	return was_chosen;
}

const char *device_name(void)
{
	return chosen;
}

const char *device_path(void)
{
	return text_of("/dev/%s", chosen);
}

bool device_is_first(void)
{
	return !strcmp(chosen, FIRST_DEVICE);
}

const char *device_option(void)
{
	return device_is_first() ? "" : text_of(" --device %s", chosen);
}

const char *device_sysfs(void)
{
	return text_of(SYSFS_FORMAT, chosen);
}

bool device_is_up(void)
{
	return !access(rooted(device_sysfs()), F_OK);
}

const char **devices_up(void)
{
	/* Each alternative is sorted on its own, so that nvdc10 comes after nvdc9. */
	char **paths = rooted_matches("/sys/block/nvdc{?,??,???}/nvdc");

	for (char **path = paths; *path; path++) {
		*strrchr(*path, '/') = '\0';
		*path = text_of("%s", basename(*path));
	}
	return (const char **)paths;
}

const char *devices_beside(void)
{
	const char *list = "";

	for (const char **device = devices_up(); *device; device++)
		if (strcmp(*device, chosen))
			list = text_of("%s %s", list, *device);
	return *list ? list + 1 : NULL;
}

static void explain_absence(void)
{
	const char *others = devices_beside();

	if (others)
		errx(1, "%s is not loaded; run sudo nvdcctl up%s, or give --device one of: %s",
		     chosen, device_option(), others);
	errx(1, "%s is not loaded; run sudo nvdcctl up%s", device_is_first() ? "nvdc" : chosen,
	     device_option());
}

static int open_setting(const char *device, const char *name, int flags)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s" SYSFS_FORMAT "/%s", system_root ?: "", device, name);
	fd = open(path, flags | O_CLOEXEC);
	if (fd < 0 && !strcmp(device, chosen) && !device_is_up())
		explain_absence();
	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

struct device_value device_text_of(const char *device, const char *name)
{
	const int fd = open_setting(device, name, O_RDONLY);
	struct device_value value;
	ssize_t length = read(fd, value.text, sizeof(value.text));

	if (length <= 0)
		err(1, "cannot read %s", name);
	close(fd);
	value.text[length - 1] = '\0';
	return value;
}

u64 device_number_of(const char *device, const char *name)
{
	return strtoull(device_text_of(device, name).text, NULL, 0);
}

/* Not by the file named region, which a module from before an upgrade lacks. */
bool device_borrows(const char *device)
{
	return !device_number_of(device, "memmap_size");
}

struct device_value device_text(const char *name)
{
	return device_text_of(chosen, name);
}

u64 device_number(const char *name)
{
	return device_number_of(chosen, name);
}

u64 device_counter(enum counter counter)
{
	static const char *const files[] = {
#define X(name) "stats/" #name,
		NVDC_COUNTERS(X)
#undef X
	};

	return device_number(files[counter]);
}

struct profile device_profile(void)
{
	struct nvdc_complaint why = { 0 };
	struct profile profile = { .base = nvdc_profile_find(device_text("profile").text, &why) };
	bool known = profile.base;

	for (enum nvdc_setting_id id = 0; known && id < NVDC_SETTING_COUNT; id++)
		known = !nvdc_timing_set(&profile.timing, id,
					 device_text(nvdc_settings[id].name).text, &why);
	if (!known)
		errx(1, "the loaded module is newer than this nvdcctl: %s", why.text);
	return profile;
}

void device_write(const char *name, const char *text)
{
	const int fd = open_setting(chosen, name, O_WRONLY);

	kernel_log_mark(chosen);
	if (write(fd, text, strlen(text)) < 0) {
		kernel_log_show();
		err(1, "%s=%s was refused", name, text);
	}
	close(fd);
}

static bool has_dax(const struct mntent *entry)
{
	const char *option = hasmntopt(entry, "dax");

	return option && (option[3] != '=' || !strncmp(option, "dax=always", strlen("dax=always")));
}

/* nvdc1p1 is on nvdc1, and nvdc10 is not. */
static bool is_on(const char *source, const char *path)
{
	const size_t length = strlen(path);

	return !strncmp(source, path, length) && (!source[length] || source[length] == 'p');
}

const struct mounted *device_mounts_of(const char *device)
{
	static struct mounted mounts[MAX_MOUNTS];
	FILE *table = setmntent(rooted("/proc/self/mounts"), "re");
	const char *path = text_of("/dev/%s", device);
	const struct mntent *entry;
	unsigned int count = 0;

	if (!table)
		err(1, "%s", rooted("/proc/self/mounts"));
	while ((entry = getmntent(table))) {
		if (!is_on(entry->mnt_fsname, path)) {
			for (unsigned int i = 0; i < count; i++)
				mounts[i].is_covered |= !strcmp(mounts[i].folder, entry->mnt_dir);
			continue;
		}
		if (count == MAX_MOUNTS)
			errx(1, "%s has more than %d mounts", path, MAX_MOUNTS);
		mounts[count] = (struct mounted){
			.folder = text_of("%s", entry->mnt_dir),
			.type = text_of("%s", entry->mnt_type),
			.has_dax = has_dax(entry),
			.earlier = count ? &mounts[count - 1] : NULL,
		};
		count++;
	}
	endmntent(table);
	return count ? &mounts[count - 1] : NULL;
}

const struct mounted *device_mounts(void)
{
	return device_mounts_of(chosen);
}
