// SPDX-License-Identifier: MIT
/* See filesystem.h. */
#include <blkid/blkid.h>
#include <dirent.h>
#include <endian.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "device.h"
#include "filesystem.h"
#include "kernel_log.h"
#include "memory.h"
#include "root.h"

#define XFS_LEAST (300 * MIB)
#define BLANK_CHECK_MOST (8 * GIB)
/* In the media's header; see docs/durability.md. */
#define LOAD_ARRAY_SIZEFSET 32
/* linux/fs.h has it, but clashes with sys/mount.h. */
#ifndef BLKDISCARD
#define BLKDISCARD _IO(0x12, 119)
#endif

#define fail(...) (warnx(__VA_ARGS__), false)

bool filesystem_prepare_folder(const char *folder)
{
	char *path = text_of("%s/", folder);
	const struct dirent *entry;
	DIR *listing;

	for (char *end = path; (end = strchr(end + 1, '/')); *end = '/') {
		*end = '\0';
		if (mkdir(path, 0755) && errno != EEXIST)
			return fail("cannot create %s: %s", path, strerror(errno));
	}
	listing = opendir(folder);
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
	blkid_probe prober = blkid_new_probe_from_filename(DEVICE);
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

static bool holds_only_zeros(int fd, off_t position)
{
	static char chunk[MIB];

	for (u64 scanned = 0; scanned < BLANK_CHECK_MOST; scanned += sizeof(chunk)) {
		const off_t data = lseek(fd, position, SEEK_DATA);
		ssize_t length;

		if (data < 0 && errno == ENXIO)
			return true;
		position = max_t(off_t, position, data);
		length = pread(fd, chunk, sizeof(chunk), position);
		if (length <= 0)
			return !length;
		if (*chunk || memcmp(chunk, chunk + 1, length - 1))
			return false;
		position += length;
	}
	return false;
}

/* Raw data has no signature, so only zeros throughout count. The device is too slow to scan. */
static bool media_is_blank(void)
{
	const struct device_value backing = device_text("backing");
	u64 loads;
	bool blank;
	int fd;

	if (!*backing.text)
		return true;
	fd = open(backing.text, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	blank = pread(fd, &loads, sizeof(loads), LOAD_ARRAY_SIZEFSET) == sizeof(loads) &&
		(le64toh(loads) == 1 || holds_only_zeros(fd, NVDC_PAGE_SIZE));
	close(fd);
	return blank;
}

static void make_blank_again(void)
{
	u64 whole[] = { 0, device_number("capacity") };
	const int fd = open(DEVICE, O_WRONLY | O_EXCL | O_CLOEXEC);

	if (fd < 0 || ioctl(fd, BLKDISCARD, whole))
		warn("cannot erase what mkfs left on " DEVICE);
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
	if (run_program((const char *[]){ program, "-q", is_xfs ? xfs_features : "-b4096", DEVICE,
					  NULL },
			NULL))
		return true;
	make_blank_again();
	return fail("mkfs.%s failed", type);
}

static bool mount_with_dax(const char *type, const char *folder)
{
	const struct mounted *mounted;

	kernel_log_mark();
	if (mount(DEVICE, folder, type, 0, "dax=always")) {
		kernel_log_show();
		return fail("cannot mount the %s on " DEVICE
			    " with DAX: %s; nvdcctl doctor may know why",
			    type, strerror(errno));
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
	const char *type = wanted->new_type				 ?:
				   device_number("capacity") < XFS_LEAST ? "ext4" :
									   "xfs";

	if (!wanted->untouched)
		return fail(
			DEVICE
			" has no file system, but was loaded earlier and may hold raw data; run mkfs on it yourself");
	if (!media_is_blank())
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
		return fail("cannot tell what " DEVICE
			    " holds; add --no-mount, and look with wipefs");
	if (!*type)
		return make_and_mount(wanted);
	if (strcmp(type, "xfs") && strcmp(type, "ext4"))
		return fail(DEVICE " holds %s, not xfs or ext4; add --no-mount to use it as it is",
			    type);
	if (wanted->new_type && strcmp(type, wanted->new_type))
		return fail(DEVICE " holds %s already; leave --fs out, or name another --backing",
			    type);
	return mount_with_dax(type, wanted->folder);
}
