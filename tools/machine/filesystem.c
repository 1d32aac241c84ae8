// SPDX-License-Identifier: MIT
/* See filesystem.h. */
#include <blkid/blkid.h>
#include <dirent.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "device.h"
#include "filesystem.h"
#include "kernel_log.h"
#include "media.h"
#include "root.h"

#define XFS_LEAST (300 * MIB)
/* linux/fs.h has it, but clashes with sys/mount.h. */
#ifndef BLKDISCARD
#define BLKDISCARD _IO(0x12, 119)
#endif

#define fail(...) (warnx(__VA_ARGS__), false)

bool filesystem_folder_is_empty(const char *folder)
{
	const struct dirent *entry;
	DIR *listing = opendir(folder);

	if (!listing)
		return fail("cannot mount on %s: %s", folder, strerror(errno));
	while ((entry = readdir(listing)) &&
	       (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..")))
		;
	closedir(listing);
	return !entry ||
	       fail("%s is not empty, and a mount would hide its files; name another with --mount",
		    folder);
}

/* Gives the kind of file system or partition table, "" for none, or NULL. */
static const char *probe(void)
{
	blkid_probe prober = blkid_new_probe_from_filename(device_path());
	const char *type = NULL;

	if (!prober)
		return NULL;
	blkid_probe_enable_partitions(prober, true);
	if (blkid_do_safeprobe(prober) >= 0) {
		if (blkid_probe_lookup_value(prober, "TYPE", &type, NULL))
			type = blkid_probe_has_value(prober, "PTTYPE") ? "a partition table" : "";
		type = text_of("%s", type);
	}
	blkid_free_probe(prober);
	return type;
}

static void make_blank_again(void)
{
	u64 whole[] = { 0, device_number("capacity") };
	const int fd = open(device_path(), O_WRONLY | O_EXCL | O_CLOEXEC);

	if (fd < 0 || ioctl(fd, BLKDISCARD, whole))
		warn("cannot erase what mkfs left on %s", device_path());
	if (fd >= 0)
		close(fd);
}

static bool make(const char *type)
{
	const char *program = find_program(text_of("mkfs.%s", type));
	const bool is_xfs = !strcmp(type, "xfs");
	/* Before 6.2, XFS with DAX returns wrong data from shared blocks. */
	const char *xfs_features =
		strverscmp(kernel_release(), "6.2") < 0 ? "-mreflink=0" : "-mreflink=1";

	if (!program)
		return fail("mkfs.%s is missing; install %s, or choose another with --fs", type,
			    is_xfs ? "xfsprogs" : "e2fsprogs");
	/* DAX needs blocks of a page, and a small ext4 would get less. */
	if (run_program((const char *[]){ program, "-q", is_xfs ? xfs_features : "-b4096",
					  device_path(), NULL },
			NULL))
		return true;
	make_blank_again();
	return fail("mkfs.%s failed", type);
}

static bool mount_with_dax(const char *type, const char *folder)
{
	const struct mounted *mounted;

	kernel_log_mark(device_name());
	if (mount(device_path(), folder, type, 0, "dax=always")) {
		kernel_log_show();
		return fail("cannot mount the %s on %s with DAX: %s; nvdcctl doctor may know why",
			    type, device_path(), strerror(errno));
	}
	mounted = device_mounts();
	if (mounted && mounted->has_dax)
		return true;
	kernel_log_show();
	if (umount(folder))
		warn("cannot unmount %s", folder);
	return fail("the kernel fell back from DAX; nvdcctl doctor may know why");
}

static void give_to_sudo_user(const char *folder)
{
	const char *user = getenv("SUDO_UID"), *group = getenv("SUDO_GID");

	if (user && group && chown(folder, strtoul(user, NULL, 10), strtoul(group, NULL, 10)))
		warn("%s stays root's", folder);
}

static bool make_and_mount(const struct filesystem *wanted)
{
	const struct device_value backing = device_text("backing");
	const char *type = wanted->new_type				 ?:
				   device_number("capacity") < XFS_LEAST ? "ext4" :
									   "xfs";

	if (!wanted->untouched)
		return fail(
			"%s has no file system, but was loaded earlier and may hold raw data; run mkfs on it yourself",
			device_path());
	if (*backing.text && !media_is_blank(backing.text))
		return fail(
			"the media has no file system, but may hold raw data; add --no-mount to use it so, or to run mkfs yourself");
	if (!make(type) || !mount_with_dax(type, wanted->folder))
		return false;
	give_to_sudo_user(wanted->folder);
	return true;
}

bool filesystem_mount(const struct filesystem *wanted)
{
	const char *type = probe();

	if (!type)
		return fail("cannot tell what %s holds; add --no-mount, and look with wipefs",
			    device_path());
	if (!*type)
		return make_and_mount(wanted);
	if (strcmp(type, "xfs") && strcmp(type, "ext4"))
		return fail("%s holds %s, not xfs or ext4; add --no-mount to use it as it is",
			    device_path(), type);
	if (wanted->new_type && strcmp(type, wanted->new_type))
		return fail("%s holds %s already; leave --fs out, or name another --backing",
			    device_path(), type);
	return mount_with_dax(type, wanted->folder);
}
