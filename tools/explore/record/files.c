// SPDX-License-Identifier: MIT
/* See files.h. */
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <sys/mman.h>
#include <unistd.h>

#include "explore/base/settings.h"
#include "files.h"

#define ADVICE "which the explorer does not follow; do that in --setup"

struct followed {
	int fd;
	ino_t inode;
	const char *live;
	struct contents seen; /* the file as far as the trace knows it */
	bool changed, flushed;
};

/* A file that the workload has made, and not yet mapped under its name. */
struct newcomer {
	ino_t inode;
	const char *name; /* NULL while it has none */
	struct contents synced;
};

static struct followed followed[TRACE_MAX_FILES];
static LIST(struct newcomer) newcomers;
static DIR *folder;
static dev_t device; /* of the files, which on an overlay need not be that of the folder */
static bool any_changed;

static void grow(u32 number, u64 size)
{
	struct followed *file = &followed[number];

	if (file->live)
		munmap((void *)file->live, file->seen.size ?: 1);
	file->live = mmap(NULL, size ?: 1, PROT_READ, MAP_SHARED, file->fd, 0);
	if (file->live == MAP_FAILED)
		die("cannot map %s: %m", trace.files[number].name);
	contents_grow(&file->seen, size);
}

static u32 follow(const char *name, ino_t inode)
{
	int fd = openat(dirfd(folder), name, O_RDONLY | O_CLOEXEC);
	u32 number;

	if (fd < 0)
		die("cannot read %s: %m", name);
	number = trace_add_file(name, fd);
	followed[number] = (struct followed){ .fd = fd, .inode = inode };
	contents_read(&followed[number].seen, fd, name);
	grow(number, followed[number].seen.size);
	return number;
}

u32 files_find(const struct stat *status)
{
	for (u32 number = 0; status->st_dev == device && number < trace.file_count; number++)
		if (followed[number].inode == status->st_ino)
			return number;
	return NO_FILE;
}

static struct newcomer *find_newcomer(ino_t inode, bool add)
{
	for_each_in(newcomer, newcomers)
		if (newcomer->inode == inode)
			return newcomer;
	if (!add)
		return NULL;
	*list_add(newcomers) = (struct newcomer){ .inode = inode };
	return &newcomers.items[newcomers.count - 1];
}

/* Gives whether it found a new file. */
static bool list_folder(void)
{
	const struct dirent *entry;
	bool found = false;

	for (rewinddir(folder); (entry = readdir(folder));) {
		const char *name = entry->d_name;
		struct newcomer *newcomer;
		struct stat status;
		u32 number;

		if (!strcmp(name, ".") || !strcmp(name, "..") ||
		    fstatat(dirfd(folder), name, &status, AT_SYMLINK_NOFOLLOW) ||
		    S_ISSOCK(status.st_mode) || S_ISFIFO(status.st_mode))
			continue;
		if (!S_ISREG(status.st_mode))
			die("%s: only regular files can be in $NVDC_DIR", name);
		device = status.st_dev;
		number = files_find(&status);
		newcomer = number == NO_FILE ? find_newcomer(status.st_ino, true) : NULL;
		if (newcomer && !newcomer->name) {
			newcomer->name = text_of("%s", name);
			found = true;
		}
		if (strcmp(name, newcomer ? newcomer->name : trace.files[number].name))
			die("%s is a second name for a file, by link() or rename(), which the explorer does not follow",
			    name);
	}
	return found;
}

void files_start(void)
{
	folder = opendir(settings.live);
	if (!folder)
		die("%s: %m", settings.live);
	list_folder();
	for_each_in(newcomer, newcomers)
		follow(newcomer->name, newcomer->inode);
	newcomers.count = 0;
}

/* Gives its size. */
static u64 must_be_there(const char *name, ino_t inode, const char *call)
{
	struct stat status;

	if (fstatat(dirfd(folder), name, &status, AT_SYMLINK_NOFOLLOW) || status.st_ino != inode)
		die("%s was removed or replaced by %s, " ADVICE, name, call);
	return status.st_size;
}

/* Before the first store there is nothing that could depend on the change. */
static void add_point(const struct event *point)
{
	if (point && any_changed)
		trace_add(point);
}

void files_audit(const char *call, const struct event *point)
{
	for_each_in(newcomer, newcomers)
		if (newcomer->name)
			must_be_there(newcomer->name, newcomer->inode, call);
	for (u32 number = 0; number < trace.file_count; number++) {
		const char *name = trace.files[number].name;
		u64 size = must_be_there(name, followed[number].inode, call);

		if (size < followed[number].seen.size)
			die("%s was made shorter by %s, " ADVICE, name, call);
		if (size > followed[number].seen.size) {
			add_point(point);
			trace_set_size(number, size);
			grow(number, size);
		}
	}
	if (list_folder())
		add_point(point);
}

u32 files_adopt(const struct stat *status)
{
	struct newcomer *newcomer;
	u32 number;

	files_audit("a call before mmap()", NULL);
	if (status->st_dev != device)
		return NO_FILE;
	newcomer = find_newcomer(status->st_ino, false);
	if (!newcomer || !newcomer->name)
		return files_find(status);
	number = follow(newcomer->name, newcomer->inode);
	if (!contents_match(&newcomer->synced, followed[number].fd, newcomer->name))
		die("%s was filled by write() or the like with no fsync() before it was mapped, " ADVICE,
		    newcomer->name);
	contents_free(&newcomer->synced);
	*newcomer = newcomers.items[--newcomers.count];
	return number;
}

void files_note_sync(const char *path, const struct stat *status)
{
	char target[PATH_MAX] = "";
	struct newcomer *newcomer;
	int fd;

	if (!S_ISREG(status->st_mode) || readlink(path, target, sizeof(target) - 1) < 0 ||
	    strncmp(target, settings.live, strlen(settings.live)))
		return;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		die("cannot read %s: %m", target);
	newcomer = find_newcomer(status->st_ino, true);
	contents_free(&newcomer->synced);
	contents_read(&newcomer->synced, fd, target);
	close(fd);
}

void files_audit_contents(u32 file, const char *call)
{
	const char *name = trace.files[file].name;

	if (!contents_match(&followed[file].seen, followed[file].fd, name))
		die("%s was changed by %s, " ADVICE, name, call);
}

void files_finish(void)
{
	const char *unseen = "a process outside the workload or an unknown call";
	bool flushed = false;

	files_audit(unseen, NULL);
	for_each_in(newcomer, newcomers)
		if (newcomer->name)
			die("%s was made but never mapped, and the explorer does not follow write() or the like; make it in --setup, or outside $NVDC_DIR",
			    newcomer->name);
	for (u32 number = 0; number < trace.file_count; number++) {
		files_audit_contents(number, unseen);
		if (followed[number].changed && !followed[number].flushed)
			die("%s changed, but no flush of it was seen", trace.files[number].name);
		flushed |= followed[number].flushed;
	}
	if (!flushed)
		die("nothing was recorded: the workload must map a file in $NVDC_DIR with MAP_SHARED, and flush it");
}

/* Within one page. */
static void sample_lines(u32 number, u64 at, u64 end, struct stack *stack)
{
	struct followed *file = &followed[number];

	if (!memcmp(file->live + at, file->seen.bytes + at, end - at))
		return;
	for (; at < end; at += LINE) {
		struct event event = { EVENT_STORE, number, stack, .store.line = at / LINE };

		/* What lies past the end is not the file's. */
		memcpy(event.store.bytes, file->live + at, min_t(u64, LINE, file->seen.size - at));
		if (!memcmp(event.store.bytes, file->seen.bytes + at, LINE))
			continue;
		contents_put(&file->seen, at, event.store.bytes, LINE);
		trace_add(&event);
		file->changed = any_changed = true;
	}
}

/* The end of the last line that is both in the range and in the file. */
static u64 end_of(u32 file, u64 offset, u64 size)
{
	u64 most = followed[file].seen.size;

	return DIV_ROUND_UP(offset < most && size < most - offset ? offset + size : most, LINE) *
	       LINE;
}

void files_sample(u32 file, u64 offset, u64 size, struct stack *stack)
{
	u64 end = end_of(file, offset, size);

	for (u64 at = offset / LINE * LINE; at < end; at = at / PAGE * PAGE + PAGE)
		sample_lines(file, at, min_t(u64, end, at / PAGE * PAGE + PAGE), stack);
}

u64 files_flush(u32 file, u64 offset, u64 size, struct event *flush)
{
	u64 end_line = end_of(file, offset, size) / LINE;

	flush->type = EVENT_FLUSH;
	flush->file = file;
	flush->flush.line = min_t(u64, offset / LINE, end_line);
	flush->flush.count = end_line - flush->flush.line;
	followed[file].flushed = true;
	return trace_add(flush);
}
