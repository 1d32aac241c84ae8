// SPDX-License-Identifier: MIT
/* nvdcctl up: from nothing to a mounted device. */
#include <limits.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "command.h"
#include "machine/device.h"
#include "machine/filesystem.h"
#include "machine/module.h"
#include "machine/root.h"
#include "model/base/parse.h"
#include "nvdcctl/setup/parts.h"
#include "nvdcctl/setup/power.h"
#include "nvdcctl/setup/region.h"
#include "nvdcctl/setup/settings.h"
#include "nvdcctl/setup/undo.h"
#include "status.h"

#define FIRST_BACKING STATE_FOLDER "/media.img"
#define FIRST_MOUNT "/mnt/nvdc"

static const char *backing, *is_volatile, *cache_size, *capacity, *profile_name, *policy,
	*durability, *node, *borrows;
static const char *mount_folder, *no_mount, *fs_type;
static struct words extras;

static void read_options(void)
{
	setting_choose("backing", backing);
	setting_choose("cache_size", cache_size);
	setting_choose("capacity", capacity);
	setting_choose("policy", policy);
	setting_choose("durability", durability);
	setting_choose("node", node);
	if (profile_name) {
		const struct profile profile = profile_load(profile_name);

		setting_choose("profile", profile_text(&profile).text);
	}
	for (unsigned int i = 0; i < extras.count; i++)
		setting_choose_pair(extras.items[i]);

	if (is_volatile && setting_is_chosen("backing"))
		errx(EXIT_USAGE, "give either --backing or --volatile");
	if (borrows && (setting_is_chosen("memmap_start") || setting_is_chosen("memmap_size")))
		errx(EXIT_USAGE, "--borrow cannot go with memmap_start or memmap_size");
	if (no_mount && (mount_folder || fs_type))
		errx(EXIT_USAGE, "--no-mount cannot go with --mount or --fs");
	if (fs_type && !nvdc_name_matches(fs_type, "xfs") && !nvdc_name_matches(fs_type, "ext4"))
		errx(EXIT_USAGE, "--fs takes xfs or ext4, not '%s'", fs_type);
	if (fs_type)
		fs_type = nvdc_name_matches(fs_type, "xfs") ? "xfs" : "ext4";
}

static void choose_media(void)
{
	if (is_volatile && setting_inherited("backing"))
		errx(1, "--volatile cannot undo the backing that modprobe.d gives nvdc");
	/* Leave to erase the backing that modprobe.d names is not leave to erase another. */
	if (setting_inherited("format") && setting_inherited("backing") &&
	    setting_is_chosen("backing") && !setting_is_chosen("format"))
		setting_choose("format", "0");
	if (is_volatile)
		return;
	if (!setting_value("backing")) {
		if (!undo_make_folder(STATE_FOLDER))
			err(1, "name a --backing, since " STATE_FOLDER " cannot be created");
		setting_choose("backing", device_is_first() ?
						  FIRST_BACKING :
						  text_of(STATE_FOLDER "/%s.img", device_name()));
	}
	undo_expect_file(setting_value("backing"));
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

static void make_device(void)
{
	bool asks_for_repair;

	choose_media();
	region_choose(borrows);
	asks_for_repair = power_on();
	part_remember();
	if (asks_for_repair && !no_mount) {
		undo_cancel();
		errx(1,
		     "%s is loaded but not mounted; repair its file system, then run nvdcctl up%s with no %soptions",
		     device_path(), device_option(), device_is_first() ? "" : "other ");
	}
	warn_of_little_space();
}

static void check_mounted(const struct mounted *mount)
{
	char wanted[PATH_MAX];
	const bool exists = mount_folder && realpath(mount_folder, wanted);

	if (!mount->has_dax)
		errx(1, "%s is mounted on %s without DAX; unmount it first", device_path(),
		     mount->folder);
	for (const struct mounted *at = mount; at; at = at->earlier)
		if (!mount_folder || (exists && !strcmp(wanted, at->folder)))
			return;
	errx(1, "%s is mounted on %s already", device_path(), mount->folder);
}

static int run(char **operands __always_unused)
{
	struct filesystem wanted = { .folder = mount_folder };
	const struct mounted *mount;
	bool mounts;

	read_options();
	need_root("up");
	lock_machine();
	if (!wanted.folder)
		wanted.folder = device_is_first() ? FIRST_MOUNT : text_of("/mnt/%s", device_name());
	wanted.new_type = fs_type;
	wanted.untouched = !device_is_up();
	mount = device_mounts();
	mounts = !no_mount && !mount;

	if (!wanted.untouched &&
	    (*settings_as_parameters() || is_volatile || borrows || module_file))
		errx(1,
		     "%s is loaded already, so those options cannot apply; leave them out, run nvdcctl down%s first, or add another with --device",
		     device_name(), device_option());
	if (mount && !no_mount)
		check_mounted(mount);
	if (mounts && !undo_make_folder(wanted.folder))
		err(1, "cannot create %s", wanted.folder);
	if (mounts && !filesystem_folder_is_empty(wanted.folder))
		return 1;

	if (wanted.untouched)
		make_device();
	/* The device may have created its backing in that very folder. */
	if (mounts && !(filesystem_folder_is_empty(wanted.folder) && filesystem_mount(&wanted)))
		return 1;
	undo_cancel();
	report_device(false);
	return 0;
}

const struct command up_command = {
	"up",
	NULL,
	0,
	0,
	"make a device, and mount it with DAX",
	"The cache is in the range that memmap= reserves, or else in RAM that is borrowed from the\n"
	"running kernel. It makes a file system only on media that is all zeros, and gives that to the\n"
	"user of sudo. Steps that are done already are left out, and a failure undoes the others.\n"
	"nvdc1 and so on default to " STATE_FOLDER "/nvdc1.img and /mnt/nvdc1.\n\n"
	"Examples:\n"
	"  sudo nvdcctl up\n"
	"  sudo nvdcctl up --device nvdc1 --cache-size 256M --profile pram\n"
	"  sudo nvdcctl up --backing /dev/sdb --profile asic --policy s3fifo --mount /pmem\n"
	"  sudo nvdcctl up --volatile --no-mount --cache-size 64M --param cp_depth=4\n",
	(const struct flag[]){
		{ "backing", "FILE", "file or disk for the media (default: " FIRST_BACKING ")",
		  .text = &backing },
		{ "volatile", NULL, "keep the media in RAM, and lose it at unload",
		  .text = &is_volatile },
		{ "cache-size", "SIZE",
		  "(default: all of the range that is free, or up to 1G borrowed)",
		  .text = &cache_size },
		{ "borrow", NULL, "borrow RAM even if a range is reserved", .text = &borrows },
		{ "node", "N", "borrow it from this NUMA node", .text = &node },
		{ "capacity", "SIZE", "of new media (default: 8 times the cache)",
		  .text = &capacity },
		{ "profile", "PROFILE", "as for nvdcctl profiles (default: poc)",
		  .text = &profile_name },
		{ "policy", "POLICY", "lrc (default), clock, lru or s3fifo", .text = &policy },
		{ "durability", "WHERE",
		  "media outlasts a real power loss (default: battery if reserved, else media)",
		  .text = &durability },
		{ "param", "NAME=VALUE", "any other parameter of the module; repeatable",
		  .words = &extras },
		{ "module", "FILE", "this nvdc.ko", .text = &module_file },
		{ "mount", "DIR", "(default: " FIRST_MOUNT ")", .text = &mount_folder },
		{ "fs", "TYPE", "xfs or ext4 (default: xfs, or ext4 below 300M)",
		  .text = &fs_type },
		{ "no-mount", NULL, "only make the device", .text = &no_mount },
		{ .name = NULL },
	},
	.run = run,
	.takes_device = true,
};
