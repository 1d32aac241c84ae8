// SPDX-License-Identifier: MIT
/* nvdcctl up: from a reserved range to a mounted device. */
#include <limits.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "command.h"
#include "machine/device.h"
#include "machine/filesystem.h"
#include "machine/kernel_log.h"
#include "machine/memory.h"
#include "machine/module.h"
#include "machine/root.h"
#include "model/base/parse.h"
#include "status.h"

#define DEFAULT_FOLDER "/var/lib/nvdc"
#define DEFAULT_BACKING DEFAULT_FOLDER "/media.img"
#define DEFAULT_MOUNT "/mnt/nvdc"
/* The kernel's limit for a text parameter. */
#define MAX_VALUE 1024

static const char *backing, *is_volatile, *cache_size, *capacity, *profile_name, *policy,
	*durability;
static const char *mount_folder, *no_mount, *fs_type;
static struct words extras;

/* Each as ` NAME="VALUE"`. */
static char *parameters = "";

static bool is_chosen(const char *name)
{
	return strstr(parameters, text_of(" %s=\"", name));
}

static void choose(const char *name, const char *value)
{
	if (!value)
		return;
	if (strpbrk(value, "\"\n") || strlen(value) > MAX_VALUE)
		errx(EXIT_USAGE,
		     "the kernel takes no double quote or newline in %s, and at most %d bytes",
		     name, MAX_VALUE);
	if (is_chosen(name))
		errx(EXIT_USAGE, "%s is given twice", name);
	parameters = text_of("%s %s=\"%s\"", parameters, name, value);
}

static void choose_backing(const char *path)
{
	char here[PATH_MAX];

	if (path && *path != '/' && !getcwd(here, sizeof(here)))
		err(1, "cannot find the current folder");
	choose("backing", path && *path != '/' ? text_of("%s/%s", here, path) : path);
}

/* The kernel would only warn of a name that it does not know, and load all the same. */
static void choose_extra(const char *text)
{
	static const char *const names[] = { "memmap_start",	"memmap_size",	"format",
					     "discard_region",	"power_cut",	"power_cut_mode",
					     "battery_percent", "battery_seed", "cache_size",
					     "capacity",	"profile",	"policy",
					     "durability" };
	char *value = text_of("%s", text);
	const char *name = strsep(&value, "=");
	const enum nvdc_setting_id id = nvdc_setting_find(name);

	if (!value || !*value)
		errx(EXIT_USAGE, "--param takes NAME=VALUE, not '%s'", text);
	if (id < NVDC_SETTING_COUNT)
		return choose(nvdc_settings[id].name, value);
	if (nvdc_name_matches(name, "backing"))
		return choose_backing(value);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (nvdc_name_matches(name, names[i]))
			return choose(names[i], value);
	errx(EXIT_USAGE, "--param: the module has no parameter '%s'; modinfo nvdc lists them",
	     name);
}

static void read_options(void)
{
	choose_backing(backing);
	choose("cache_size", cache_size);
	choose("capacity", capacity);
	choose("policy", policy);
	choose("durability", durability);
	if (profile_name) {
		const struct profile profile = profile_load(profile_name);

		choose("profile", profile_text(&profile).text);
	}
	for (unsigned int i = 0; i < extras.count; i++)
		choose_extra(extras.items[i]);

	if (is_volatile && is_chosen("backing"))
		errx(EXIT_USAGE, "give either --backing or --volatile");
	if (no_mount && (mount_folder || fs_type))
		errx(EXIT_USAGE, "--no-mount cannot go with --mount or --fs");
	if (fs_type && !nvdc_name_matches(fs_type, "xfs") && !nvdc_name_matches(fs_type, "ext4"))
		errx(EXIT_USAGE, "--fs takes xfs or ext4, not '%s'", fs_type);
	if (fs_type)
		fs_type = nvdc_name_matches(fs_type, "xfs") ? "xfs" : "ext4";
}

static void choose_range(void)
{
	struct boot_line running = { 0 };
	const struct range *range = running.reserved.items;

	boot_line_running(&running);
	boot_line_drop_small(&running);
	if (!running.reserved.count)
		errx(1,
		     "no RAM is reserved with memmap=SIZE$START; run nvdcctl plan, or if you have, nvdcctl doctor");
	/* The same syntax keeps the kernel off faulty RAM, and other drivers use it too. */
	if (running.reserved.count > 1)
		errx(1,
		     "%u ranges are reserved; choose with --param memmap_start=%s --param memmap_size=%s, say",
		     running.reserved.count, size_text(range->start).text,
		     size_text(range->end - range->start).text);
	choose("memmap_start", size_text(range->start).text);
	choose("memmap_size", size_text(range->end - range->start).text);
}

static void choose_defaults(struct kmod_module *module)
{
	if (is_volatile && module_is_given(module, "backing"))
		errx(1, "--volatile cannot undo the backing that modprobe.d gives nvdc");
	/* Leave to erase the backing that modprobe.d names is not leave to erase another. */
	if (module_is_given(module, "format") && module_is_given(module, "backing") &&
	    is_chosen("backing") && !is_chosen("format"))
		choose("format", "0");
	if (!is_chosen("memmap_start") && !module_is_given(module, "memmap_start"))
		choose_range();
	if (is_volatile || is_chosen("backing") || module_is_given(module, "backing"))
		return;
	if (mkdir(DEFAULT_FOLDER, 0755) && errno != EEXIST)
		err(1, "name a --backing, since " DEFAULT_FOLDER " cannot be created");
	choose("backing", DEFAULT_BACKING);
}

static void warn_of_little_space(void)
{
	const struct device_value path = device_text("backing");
	struct statvfs space;
	struct stat file;

	if (!stat(path.text, &file) && S_ISREG(file.st_mode) && !statvfs(path.text, &space) &&
	    space.f_bavail * space.f_frsize + 512 * file.st_blocks < device_number("capacity"))
		warnx("%s is sparse, and its disk has no room for all of it; writes will fail once that is full",
		      path.text);
}

static void load(void)
{
	struct kmod_module *module = module_find();
	struct kernel_news news;
	int error;

	if (!module)
		errx(1, "there is no nvdc.ko for Linux %s; nvdcctl doctor says how to get one",
		     kernel_release());
	choose_defaults(module);
	kernel_log_mark();
	error = module_load(module, parameters);
	news = kernel_log_show();
	if (error && news.has_errors)
		errx(1,
		     "the module refused to load; give any parameter that it names with --param");
	if (error)
		errx(1, "cannot load %s: %s; run nvdcctl doctor", module_path(module),
		     strerror(-error));
	if (news.asks_for_repair && !no_mount)
		errx(1, DEVICE
		     " is loaded but not mounted; repair its file system, then run nvdcctl up with no options");
	warn_of_little_space();
}

static void check_mounted(const struct mounted *mount)
{
	char wanted[PATH_MAX];
	const bool exists = mount_folder && realpath(mount_folder, wanted);

	if (!mount->has_dax)
		errx(1, DEVICE " is mounted on %s without DAX; unmount it first", mount->folder);
	for (const struct mounted *at = mount; at; at = at->earlier)
		if (!mount_folder || (exists && !strcmp(wanted, at->folder)))
			return;
	errx(1, DEVICE " is mounted on %s already", mount->folder);
}

static int run(char **operands __always_unused)
{
	struct filesystem wanted = { .folder = mount_folder ?: DEFAULT_MOUNT,
				     .untouched = !module_is_loaded() };
	const struct mounted *mount = device_mounts();
	const bool mounts = !no_mount && !mount;

	read_options();
	wanted.new_type = fs_type;
	need_root("up");
	if (!wanted.untouched && (*parameters || is_volatile || module_file))
		errx(1,
		     "nvdc is loaded already, so those options cannot apply; leave them out, or run nvdcctl down first");
	if (mount && !no_mount)
		check_mounted(mount);
	if (mounts && !filesystem_prepare_folder(wanted.folder))
		return 1;

	if (wanted.untouched)
		load();
	/* The load may have created the backing in that very folder. */
	if (mounts && !(filesystem_prepare_folder(wanted.folder) && filesystem_mount(&wanted))) {
		if (wanted.untouched && module_unload())
			warnx("the module stays loaded");
		kernel_log_show();
		return 1;
	}
	report_device(false);
	return 0;
}

const struct command up_command = {
	"up",
	NULL,
	0,
	0,
	"load the module on the reserved range, and mount the device with DAX",
	"It makes a file system only on media that is all zeros, and gives that to the user of sudo.\n"
	"Steps that are done already are left out. If the mount fails, it unloads what it loaded.\n\n"
	"Examples:\n"
	"  sudo nvdcctl up\n"
	"  sudo nvdcctl up --backing /dev/sdb --profile asic --policy s3fifo --mount /pmem\n"
	"  sudo nvdcctl up --volatile --no-mount --cache-size 64M --param cp_depth=4\n",
	(const struct flag[]){
		{ "backing", "FILE", "file or disk for the media (default: " DEFAULT_BACKING ")",
		  .text = &backing },
		{ "volatile", NULL, "keep the media in RAM, and lose it at unload",
		  .text = &is_volatile },
		{ "cache-size", "SIZE", "(default: all of the range)", .text = &cache_size },
		{ "capacity", "SIZE", "of new media (default: 8 times the cache)",
		  .text = &capacity },
		{ "profile", "PROFILE", "as for nvdcctl profiles (default: poc)",
		  .text = &profile_name },
		{ "policy", "POLICY", "lrc (default), clock, lru or s3fifo", .text = &policy },
		{ "durability", "WHERE", "battery (default), or media to outlast a real power loss",
		  .text = &durability },
		{ "param", "NAME=VALUE", "any other parameter of the module; repeatable",
		  .words = &extras },
		{ "module", "FILE", "this nvdc.ko", .text = &module_file },
		{ "mount", "DIR", "(default: " DEFAULT_MOUNT ")", .text = &mount_folder },
		{ "fs", "TYPE", "xfs or ext4 (default: xfs, or ext4 below 300M)",
		  .text = &fs_type },
		{ "no-mount", NULL, "only load the module", .text = &no_mount },
		{ .name = NULL },
	},
	run,
};
