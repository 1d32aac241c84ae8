// SPDX-License-Identifier: MIT
/*
 * Locks and maps files. pmem_map_file() would open the file anew,
 * and its mapping would not hold the lock.
 */
#include <errno.h>
#include <fcntl.h>
#include <libpmem.h>
#include <linux/magic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "create.h"
#include "error.h"
#include "guard.h"
#include "mapping.h"
#include "sync.h"

#define HUGE_PAGE (2ul << 20)

static bool mapping_holds_lock(int fd)
{
	struct statfs fs;

	return !fstatfs(fd, &fs) && (fs.f_type == EXT4_SUPER_MAGIC ||
				     fs.f_type == XFS_SUPER_MAGIC || fs.f_type == TMPFS_MAGIC);
}

/* There msync() does nothing, unless the caller wants to test or time that way. */
static bool is_in_ram(int fd)
{
	struct statfs fs;

	return !secure_getenv("PMEM_IS_PMEM_FORCE") && !fstatfs(fd, &fs) &&
	       fs.f_type == TMPFS_MAGIC;
}

/* A free place on a boundary of HUGE_PAGE, for objects that are aligned to more than a page. */
static void *aligned_place(size_t size)
{
	char *room = mmap(NULL, size + HUGE_PAGE, PROT_NONE,
			  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (room == MAP_FAILED)
		return NULL;
	munmap(room, size + HUGE_PAGE);
	return room + (-(uintptr_t)room & (HUGE_PAGE - 1));
}

static int map_file(struct pm_mapping *mapping, int fd, const char *path, size_t size)
{
	const int access = PROT_READ | PROT_WRITE;
	void *place = size < HUGE_PAGE ? NULL : aligned_place(size);
	void *base = mmap(place, size, access, MAP_SHARED_VALIDATE | MAP_SYNC, fd, 0);
	bool synchronous = base != MAP_FAILED;

	if (base == MAP_FAILED)
		base = mmap(place, size, access, MAP_SHARED, fd, 0);
	if (base == MAP_FAILED)
		return pm_fail_system(-errno, "cannot map %s", path);
	mapping->base = base;
	mapping->size = size;
	if (madvise(base, size, MADV_DONTFORK))
		return pm_fail_system(-errno, "cannot keep %s from child processes", path);
	/* pmem_is_pmem() brings in PMEM_IS_PMEM_FORCE. */
	mapping->needs_msync = !synchronous && !pmem_is_pmem(base, size) && !is_in_ram(fd);
	if (!mapping->needs_msync)
		return 0;
	mapping->syncs = pm_syncs_new();
	return mapping->syncs ? 0 : pm_fail(-ENOMEM, "no memory for %s", path);
}

static int map_copy(struct pm_mapping *mapping, int fd, const char *path, size_t size)
{
	void *base = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_NORESERVE, fd, 0);

	if (base == MAP_FAILED)
		return pm_fail_system(-errno, "cannot map %s", path);
	mapping->base = base;
	mapping->size = size;
	return 0;
}

static int map_whole_file(struct pm_mapping *mapping, int fd, const char *path, bool as_copy)
{
	struct stat status;

	if (fstat(fd, &status))
		return pm_fail_system(-errno, "cannot examine %s", path);
	if (!S_ISREG(status.st_mode))
		return pm_fail(-EINVAL, "%s is not a regular file", path);
	if (!status.st_size)
		return pm_fail(-EINVAL, "%s is empty", path);
	return (as_copy ? map_copy : map_file)(mapping, fd, path, status.st_size);
}

/* The file may be a sparse or recent copy, or its last owner may have failed to sync it. */
static int take_over(struct pm_mapping *mapping, int fd, const char *path)
{
	int err = pm_file_allocate(fd, path, mapping->size);

	if (err || !mapping->needs_msync || !fsync(fd))
		return err;
	err = errno;
	/* The pages that were lost now count as clean. The next open must read the disk. */
	madvise(mapping->base, mapping->size, MADV_DONTNEED);
	posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
	return pm_fail_system(-err, "cannot sync %s", path);
}

/* @fd is what pm_open() gave. It is kept or closed. */
static int lock_and_map(struct pm_mapping *mapping, int fd, const char *path, bool as_copy,
			int (*recognize)(void *argument), void *argument)
{
	int err;

	*mapping = (struct pm_mapping){ 0 };
	if (fd < 0)
		return pm_fail_system(fd, "cannot open %s", path);
	pm_guard_init();
	err = pm_file_lock(fd, path, as_copy ? LOCK_SH : LOCK_EX);
	if (!err)
		err = map_whole_file(mapping, fd, path, as_copy);
	if (!err && recognize)
		err = pm_guard_run(mapping->base, mapping->size, recognize, argument);
	if (!err && !as_copy)
		err = take_over(mapping, fd, path);

	if (err && mapping->base)
		pm_mapping_close(mapping);
	mapping->keeps_descriptor = !err && !mapping_holds_lock(fd);
	if (mapping->keeps_descriptor)
		pm_descriptor_keep(&mapping->descriptor, fd);
	else
		close(fd);
	return err;
}

int pm_mapping_open(struct pm_mapping *mapping, const char *path, bool as_copy,
		    int (*recognize)(void *argument), void *argument)
{
	/* Without O_NONBLOCK, opening a FIFO to read would wait for a writer. */
	int fd = pm_open(path, as_copy ? O_RDONLY | O_NONBLOCK : O_RDWR);

	return lock_and_map(mapping, fd, path, as_copy, recognize, argument);
}

int pm_mapping_create(struct pm_mapping *mapping, const char *path, size_t size,
		      int (*fill)(void *base, void *argument), void *argument)
{
	int made = pm_file_create_whole(path, size, fill, argument), fd, err;

	if (made < 0)
		return made;
	/*
	 * Mapped through @made, the file would show as deleted in /proc. Sharing the
	 * lock hands it to the new descriptor with no gap for another opener.
	 */
	fd = pm_open(path, O_RDWR);
	if (fd >= 0 && !flock(made, LOCK_SH | LOCK_NB))
		flock(fd, LOCK_SH | LOCK_NB);
	close(made);
	err = lock_and_map(mapping, fd, path, false, NULL, NULL);
	if (err && err != -EBUSY)
		unlink(path);
	return err;
}

int pm_mapping_sync(const struct pm_mapping *mapping, size_t offset, size_t size)
{
	return mapping->needs_msync ? pm_sync(mapping->syncs, mapping->base + offset, size) : 0;
}

void pm_mapping_inherit(const struct pm_mapping *mapping)
{
	if (mapping->syncs)
		pm_syncs_inherit(mapping->syncs);
}

void pm_mapping_close(struct pm_mapping *mapping)
{
	munmap(mapping->base, mapping->size);
	pm_mapping_disown(mapping);
}

void pm_mapping_disown(struct pm_mapping *mapping)
{
	if (mapping->keeps_descriptor)
		pm_descriptor_close(&mapping->descriptor);
	free(mapping->syncs);
	mapping->syncs = NULL;
	mapping->base = NULL;
}
