// SPDX-License-Identifier: MIT
/* See create.h. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "crc32c.h"
#include "create.h"
#include "descriptor.h"
#include "error.h"
#include "guard.h"

/* The kernel may free a killed owner's mapping a little after its parent has reaped it. */
#define LOCK_TRIES 100
#define LOCK_RETRY_US 5000

#define EXTENTS_AT_ONCE 64
#define MIN_ALLOCATION (64 << 10)

/* A file that is being made. Its maker has it locked. */
struct draft {
	const char *path; /* that it will have */
	char folder[PATH_MAX];
	char name[PATH_MAX + 32]; /* until then; empty with O_TMPFILE */
	int fd;
	size_t size;
	void *base;
	int (*fill)(void *base, void *argument);
	void *argument;
};

int pm_file_lock(int fd, const char *path, int kind)
{
	for (int tries = 1; flock(fd, kind | LOCK_NB); tries++) {
		if (errno != EWOULDBLOCK)
			return pm_fail_system(-errno, "cannot lock %s", path);
		if (tries == LOCK_TRIES)
			return pm_fail(-EBUSY, "%s is already open, in this process or another",
				       path);
		usleep(LOCK_RETRY_US);
	}
	return 0;
}

/* Not SEEK_HOLE, which also finds blocks that are allocated and not yet written. */
static bool has_holes(int fd, size_t size)
{
	union {
		struct fiemap map;
		char room[sizeof(struct fiemap) + EXTENTS_AT_ONCE * sizeof(struct fiemap_extent)];
	} request;
	const struct fiemap_extent *extents = request.map.fm_extents;
	struct stat status;

	if (fstat(fd, &status) || (size_t)status.st_blocks * 512 < size)
		return true;
	/* That count includes the file system's own blocks, which can hide a small hole. */
	for (size_t end = 0; end < size;) {
		request.map = (struct fiemap){ .fm_start = end,
					       .fm_length = size - end,
					       .fm_extent_count = EXTENTS_AT_ONCE };
		if (ioctl(fd, FS_IOC_FIEMAP, &request))
			return false;
		if (!request.map.fm_mapped_extents)
			return true;
		for (unsigned int i = 0; i < request.map.fm_mapped_extents; i++) {
			if (extents[i].fe_logical > end)
				return true;
			end = extents[i].fe_logical + extents[i].fe_length;
		}
	}
	return false;
}

int pm_file_allocate(int fd, const char *path, size_t size)
{
	size_t done = 0, step = size;

	/* XFS wants free space even for blocks that the file has. */
	if (!has_holes(fd, size))
		return 0;
	while (done < size) {
		size_t bytes = step < size - done ? step : size - done;
		int err = posix_fallocate(fd, done, bytes);

		/* A signal makes tmpfs give everything back, so ask for less than fits between two. */
		if (err == EINTR)
			step = step / 2 > MIN_ALLOCATION ? step / 2 : MIN_ALLOCATION;
		else if (err)
			return pm_fail_system(-err, "cannot allocate %zu bytes for %s", size, path);
		else
			done += bytes;
	}
	return 0;
}

static int cannot_create(const struct draft *draft, int err)
{
	return pm_fail_system(err, "cannot create %s", draft->path);
}

static bool has_name(int fd, const char *name)
{
	struct stat opened, named;

	return !fstat(fd, &opened) && !lstat(name, &named) && opened.st_dev == named.st_dev &&
	       opened.st_ino == named.st_ino;
}

/*
 * Without O_TMPFILE a crash leaves the draft behind. Its name follows from the file's, so
 * that the next attempt removes it. Only the holder of a draft's lock may take its name away.
 */
static int open_named_draft(struct draft *draft, const char *last_part)
{
	snprintf(draft->name, sizeof(draft->name), "%s.nvdc-draft-%08x", draft->folder,
		 pm_crc32c(0, last_part, strlen(last_part)));
	for (;;) {
		int fd = pm_open(draft->name, O_RDWR | O_CREAT | O_EXCL), err;
		bool is_old = fd == -EEXIST;

		if (is_old)
			fd = pm_open(draft->name, O_RDWR | O_NOFOLLOW);
		if (is_old && fd == -ENOENT)
			continue;
		if (fd < 0)
			return cannot_create(draft, fd);
		err = pm_file_lock(fd, draft->path, LOCK_EX);
		if (!err && has_name(fd, draft->name)) {
			if (!is_old)
				return fd;
			if (unlink(draft->name))
				err = cannot_create(draft, -errno);
		}
		close(fd);
		if (err)
			return err;
	}
}

/* Returns the descriptor. */
static int open_draft(struct draft *draft)
{
	const char *slash = strrchr(draft->path, '/');
	const char *last_part = slash ? slash + 1 : draft->path;
	int fd, err;

	if (slash)
		snprintf(draft->folder, sizeof(draft->folder), "%.*s",
			 (int)(last_part - draft->path), draft->path);
	/* Not /proc/self, which has no descriptors once the main thread has ended. */
	fd = access("/proc/thread-self/fd", F_OK) ? -1 : pm_open(draft->folder, O_RDWR | O_TMPFILE);
	if (fd < 0)
		return open_named_draft(draft, last_part);
	err = pm_file_lock(fd, draft->path, LOCK_EX);
	if (err)
		close(fd);
	return err ?: fd;
}

static int run_fill(void *argument)
{
	const struct draft *draft = argument;

	return draft->fill(draft->base, draft->argument);
}

static int fill_draft(struct draft *draft)
{
	int err;

	draft->base = mmap(NULL, draft->size, PROT_READ | PROT_WRITE, MAP_SHARED, draft->fd, 0);
	if (draft->base == MAP_FAILED)
		return pm_fail_system(-errno, "cannot map %s", draft->path);
	pm_guard_init();
	err = pm_guard_run(draft->base, draft->size, run_fill, draft);
	munmap(draft->base, draft->size);
	return err;
}

static int sync_draft(const struct draft *draft)
{
	return fsync(draft->fd) ? pm_fail_system(-errno, "cannot sync %s", draft->path) : 0;
}

static int check_free(const char *path)
{
	struct stat status;

	if (!lstat(path, &status))
		return -EEXIST;
	return errno == ENOENT ? 0 : -errno;
}

/* These two return a negative errno, and record no message. */
static int link_draft(const struct draft *draft)
{
	char link[48];

	snprintf(link, sizeof(link), "/proc/thread-self/fd/%d", draft->fd);
	return linkat(AT_FDCWD, link, AT_FDCWD, draft->path, AT_SYMLINK_FOLLOW) ? -errno : 0;
}

static int rename_draft(const struct draft *draft)
{
	if (!renameat2(AT_FDCWD, draft->name, AT_FDCWD, draft->path, RENAME_NOREPLACE))
		return 0;
	/* NFS lacks that flag. */
	if (!link(draft->name, draft->path)) {
		unlink(draft->name);
		return 0;
	}
	/* Some FUSE file systems lack links too. The draft's lock keeps other makers out. */
	return check_free(draft->path) ?: rename(draft->name, draft->path) ? -errno : 0;
}

static int sync_folder(const struct draft *draft)
{
	int fd = pm_open(draft->folder, O_RDONLY | O_DIRECTORY);
	int err = fd < 0 ? fd : 0;

	/* EINVAL: the file system has no way to sync a directory. */
	if (!err && fsync(fd) && errno != EINVAL)
		err = -errno;
	if (fd >= 0)
		close(fd);
	return err ? pm_fail_system(err, "cannot sync the directory of %s", draft->path) : 0;
}

static int name_draft(struct draft *draft)
{
	int err = draft->name[0] ? rename_draft(draft) : link_draft(draft);

	if (err)
		return cannot_create(draft, err);
	draft->name[0] = '\0';
	/* The file again, for its count of links. */
	err = sync_draft(draft) ?: sync_folder(draft);
	if (err)
		unlink(draft->path);
	return err;
}

int pm_file_create_whole(const char *path, size_t size, int (*fill)(void *base, void *argument),
			 void *argument)
{
	struct draft draft = {
		.path = path, .folder = "./", .size = size, .fill = fill, .argument = argument
	};
	int err = check_free(path);

	if (err)
		return cannot_create(&draft, err);
	draft.fd = open_draft(&draft);
	if (draft.fd < 0)
		return draft.fd;

	err = pm_file_allocate(draft.fd, path, size);
	if (!err && fill)
		err = fill_draft(&draft);
	if (!err)
		err = sync_draft(&draft) ?: name_draft(&draft);
	if (draft.name[0])
		unlink(draft.name);
	if (err)
		close(draft.fd);
	return err ?: draft.fd;
}
