// SPDX-License-Identifier: MIT
/* See file.h. */
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/vfs.h>

#include "account.h"
#include "file.h"
#include "proc.h"

/* Out of the way of the numbers that programs choose, and of the lowest free one. */
#define HIGH_FD 1000
/* A first store changes the file system's own records, which can take blocks. */
#define SPARE_BYTES (256ul << 10)

static size_t limit_of(int resource)
{
	struct rlimit limit = { 0 };

	sys(getrlimit, resource, &limit);
	return limit.rlim_cur;
}

/* After setuid() or chroot() the folder may be out of reach, or another. The program goes on in DRAM. */
static int open_nameless(void)
{
	const int fd = sys(open, ledger->folder, O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
	struct stat status = { 0 };

	if (fd == -ENOSPC || fd == -EDQUOT || fd == -ENOMEM || fd == -EMFILE || fd == -ENFILE)
		return fd;
	if (!sys(fstat, fd, &status) && status.st_dev == ledger->device)
		return fd;
	sys(close, fd);
	account_missed(MISS_NO_FILE);
	return sys(memfd_create, "heap", MFD_CLOEXEC);
}

bool file_create(struct heap_file *file)
{
	const int low = open_nameless();
	struct statfs system = { 0 };
	struct stat status = { 0 };

	if (low < 0)
		return false;
	file->fd =
		sys(fcntl, low, F_DUPFD_CLOEXEC, smaller(HIGH_FD, limit_of(RLIMIT_NOFILE) * 7 / 8));
	if (file->fd < 0)
		file->fd = low;
	else
		sys(close, low);
	sys(fstat, file->fd, &status);
	file->device = status.st_dev;
	file->inode = status.st_ino;
	sys(fstatfs, file->fd, &system);
	file->is_tmpfs = system.f_type == TMPFS_MAGIC;
	return true;
}

bool file_is_open(const struct heap_file *file)
{
	struct stat status = { 0 };

	return !sys(fstat, file->fd, &status) && status.st_dev == file->device &&
	       status.st_ino == file->inode;
}

void file_close(struct heap_file *file)
{
	if (file_is_open(file))
		sys(close, file->fd);
	file->fd = -1;
}

/*
 * Media in RAM takes a page only when it is written back, and the driver refuses stores once RAM is
 * short. Nothing tells which reserved pages have theirs already, so there must be RAM for them all.
 */
static bool ram_has_room(size_t free_bytes, size_t more)
{
	const size_t reserved = ledger->free_at_start - smaller(free_bytes, ledger->free_at_start);

	return (size_t)proc_bytes("/proc/meminfo", "MemAvailable:") >=
	       ledger->ram_margin + reserved + more;
}

bool file_may_grow(const struct heap_file *file, size_t more, size_t end)
{
	struct statfs status = { 0 };

	/* Past that limit the kernel would send SIGXFSZ. */
	if (end > limit_of(RLIMIT_FSIZE) || sys(fstatfs, file->fd, &status))
		return false;
	if (ledger->ram_margin && file->device == ledger->device &&
	    !ram_has_room(status.f_bavail * status.f_bsize, more))
		return false;
	/* XFS frees a dead process's file late, but at once for one who needs the room. */
	if (status.f_type == XFS_SUPER_MAGIC)
		return more <= status.f_blocks * status.f_bsize;
	return !status.f_blocks || more <= status.f_bavail * status.f_bsize;
}

size_t file_reserved_bytes(const struct heap_file *file)
{
	struct stat status = { 0 };

	sys(fstat, file->fd, &status);
	return status.st_blocks * 512;
}

static bool allocate(const struct heap_file *file, int mode, size_t offset, size_t size)
{
	long result;

	do
		result = sys(fallocate, file->fd, mode, offset, size);
	while (result == -EINTR);
	return !result;
}

bool file_reserve(const struct heap_file *file, size_t offset, size_t size)
{
	struct statfs status = { 0 };

	return allocate(file, 0, offset, size) && !sys(fstatfs, file->fd, &status) &&
	       (!status.f_blocks || status.f_bavail * status.f_bsize >= SPARE_BYTES);
}

/* Unlike pages from fallocate(), these can be mapped many at a time. */
bool file_fill(const struct heap_file *file, size_t offset, size_t size)
{
	static char zeros[64 * PAGE];

	for (size_t at = 0; at < size; at += sizeof(zeros)) {
		const long part = smaller(sizeof(zeros), size - at);

		if (sys(pwrite64, file->fd, zeros, part, offset + at) != part)
			return false;
	}
	return true;
}

bool file_release(const struct heap_file *file, size_t offset, size_t size)
{
	return allocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset, size);
}
