// SPDX-License-Identifier: MIT
/* See device.h. */
#include <fcntl.h>
#include <limits.h>
#include <mntent.h>
#include <unistd.h>

#include "device.h"
#include "kernel_log.h"
#include "root.h"

#define MAX_MOUNTS 4096

static int open_setting(const char *name, int flags)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), DEVICE_SYSFS "/%s", name);
	fd = open(path, flags | O_CLOEXEC);
	if (fd < 0 && access(DEVICE_SYSFS, F_OK))
		errx(1, "nvdc is not loaded; run sudo nvdcctl up");
	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

struct device_value device_text(const char *name)
{
	const int fd = open_setting(name, O_RDONLY);
	struct device_value value;
	ssize_t length = read(fd, value.text, sizeof(value.text));

	if (length <= 0)
		err(1, "cannot read %s", name);
	close(fd);
	value.text[length - 1] = '\0';
	return value;
}

u64 device_number(const char *name)
{
	return strtoull(device_text(name).text, NULL, 0);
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
	const int fd = open_setting(name, O_WRONLY);

	kernel_log_mark();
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

const struct mounted *device_mounts(void)
{
	static struct mounted mounts[MAX_MOUNTS];
	FILE *table = setmntent(rooted("/proc/self/mounts"), "re");
	const struct mntent *entry;
	unsigned int count = 0;

	if (!table)
		err(1, "%s", rooted("/proc/self/mounts"));
	while ((entry = getmntent(table))) {
		if (strncmp(entry->mnt_fsname, DEVICE, strlen(DEVICE))) {
			for (unsigned int i = 0; i < count; i++)
				mounts[i].is_covered |= !strcmp(mounts[i].folder, entry->mnt_dir);
			continue;
		}
		if (count == MAX_MOUNTS)
			errx(1, DEVICE " has more than %d mounts", MAX_MOUNTS);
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
