// SPDX-License-Identifier: MIT
/* Opens and lists the library's files, and maps plain ones for the caller. */
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/cancel.h"
#include "common/crc32c.h"
#include "common/create.h"
#include "common/guard.h"
#include "file.h"

static const struct file_format plain_format = { .name = "file from gpm_map()" };

/* Covers the list. Nothing that can block is done under it. */
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
/* Keeps fork() out while a file is made, mapped or unmapped. Taken before @list_lock. */
static struct pm_slow_lock mapping_lock = { .mutex = PTHREAD_MUTEX_INITIALIZER };
static pthread_cond_t sync_ended = PTHREAD_COND_INITIALIZER;
static struct file *files;
unsigned int files_needing_msync, files_closed;

static void lock_all(void)
{
	pm_slow_lock(&mapping_lock);
	pthread_mutex_lock(&list_lock);
}

static void unlock_all(void)
{
	pthread_mutex_unlock(&list_lock);
	pm_slow_unlock(&mapping_lock);
}

/* The child has none of the mappings. They stay listed, with no base, for handles to find. */
static void disown_in_child(void)
{
	for (struct file *file = files; file; file = file->next) {
		if (file->mapping.base)
			pm_mapping_disown(&file->mapping);
		file->mapping.size = 0;
		file->syncing = 0;
	}
	files_closed++;
	unlock_all();
}

__attribute__((constructor(101))) static void watch_forks(void)
{
	pthread_atfork(lock_all, unlock_all, disown_in_child);
}

static u32 header_checksum(const struct file_header *header)
{
	struct file_header start = *header;

	start.checksum = 0;
	return ~pm_crc32c(pm_crc32c(~0U, &start, sizeof(start)), header + 1,
			  FILE_HEADER_BYTES - sizeof(start));
}

struct contents {
	const struct file_header *header;
	void (*fill)(void *base);
};

static int write_contents(void *base, void *argument)
{
	const struct contents *contents = argument;

	memcpy(base, contents->header, FILE_HEADER_BYTES);
	contents->fill(base);
	return 0;
}

static int create_whole(const char *path, u64 size, struct contents *contents)
{
	int fd;

	if (!path)
		return pm_fail(-EINVAL, "the path is NULL");
	if (size > FILE_MAX_BYTES)
		return pm_fail(-EFBIG, "%s would be over the limit of 16 TiB", path);
	pm_slow_lock(&mapping_lock);
	fd = pm_file_create_whole(path, size, contents ? write_contents : NULL, contents);
	if (fd >= 0)
		close(fd);
	pm_slow_unlock(&mapping_lock);
	return fd < 0 ? fd : 0;
}

int file_create(const char *path, const struct file_format *format, struct file_header *header,
		void (*fill)(void *base))
{
	struct contents contents = { header, fill };

	memcpy(header->magic, format->magic, sizeof(header->magic));
	header->version = format->version;
	header->checksum = header_checksum(header);
	return create_whole(path, header->file_bytes, &contents);
}

struct opening {
	struct file *file;
	const char *path;
	int (*check)(const struct file *file, const char *path);
};

static int check_header(void *argument)
{
	const struct opening *opening = argument;
	const struct pm_mapping *mapping = &opening->file->mapping;
	const struct file_format *format = opening->file->format;
	const struct file_header *header = (const void *)mapping->base;
	const char *path = opening->path;

	/* A mapping has at least a page, however short its file. */
	if (memcmp(header->magic, format->magic, sizeof(header->magic)))
		return pm_fail(-EINVAL, "%s is not a %s", path, format->name);
	if (header->checksum != header_checksum(header))
		return pm_fail(-EUCLEAN, "%s is damaged: its header has a wrong checksum", path);
	if (header->version != format->version)
		return pm_fail(-EPROTONOSUPPORT,
			       "%s has format version %u, and this libgpm reads %u", path,
			       header->version, format->version);
	if (header->file_bytes != mapping->size)
		return pm_fail(-EUCLEAN, "%s is damaged: it has %zu bytes, and should have %ju",
			       path, mapping->size, (uintmax_t)header->file_bytes);
	return 0;
}

static int check_contents(void *argument)
{
	const struct opening *opening = argument;

	return opening->check(opening->file, opening->path);
}

static int map_and_list(struct opening *opening)
{
	struct file *file = opening->file;
	int err;

	pm_slow_lock(&mapping_lock);
	err = pm_mapping_open(&file->mapping, opening->path, false,
			      file->format->magic ? check_header : NULL, opening);
	if (!err) {
		pthread_mutex_lock(&list_lock);
		file->next = files;
		files = file;
		WRITE_ONCE(files_needing_msync, files_needing_msync + file->mapping.needs_msync);
		pthread_mutex_unlock(&list_lock);
	}
	pm_slow_unlock(&mapping_lock);
	return err;
}

struct file *file_open(const char *path, const struct file_format *format,
		       int (*check)(const struct file *file, const char *path))
{
	struct opening opening = { NULL, path, check };
	struct file *file;
	int err;

	if (!path)
		return file_refuse(pm_fail(-EINVAL, "the path is NULL"));
	file = calloc(1, sizeof(*file));
	if (!file)
		return file_refuse(pm_fail(-ENOMEM, "no memory for %s", path));
	file->format = format;
	opening.file = file;
	err = map_and_list(&opening);
	if (err) {
		free(file);
		return file_refuse(err);
	}
	if (format->magic)
		err = pm_guard_run(file->mapping.base, file->mapping.size, check_contents,
				   &opening);
	if (err) {
		file_close(file);
		return file_refuse(err);
	}
	return file;
}

struct file *file_at(const void *base, const struct file_format *format)
{
	struct file *file;

	pthread_mutex_lock(&list_lock);
	for (file = files; file; file = file->next)
		if (base && file->mapping.base == base && file->format == format)
			break;
	pthread_mutex_unlock(&list_lock);
	if (!file)
		pm_fail(-EBADF, "%p is not a %s that this process has open", base, format->name);
	return file;
}

void file_close(struct file *file)
{
	struct file **link = &files;

	lock_all();
	while (*link != file)
		link = &(*link)->next;
	*link = file->next;
	while (file->syncing)
		pthread_cond_wait(&sync_ended, &list_lock);
	WRITE_ONCE(files_needing_msync, files_needing_msync - file->mapping.needs_msync);
	WRITE_ONCE(files_closed, files_closed + 1);
	pthread_mutex_unlock(&list_lock);
	if (file->mapping.base)
		pm_mapping_close(&file->mapping);
	pm_slow_unlock(&mapping_lock);
	free(file);
}

const void *file_needing_msync(const void *address)
{
	const void *base = NULL;

	pthread_mutex_lock(&list_lock);
	for (const struct file *file = files; file && !base; file = file->next)
		if (file->mapping.needs_msync &&
		    (uintptr_t)address - (uintptr_t)file->mapping.base < file->mapping.size)
			base = file->mapping.base;
	pthread_mutex_unlock(&list_lock);
	return base;
}

int file_sync(const void *base, const void *address, size_t size)
{
	struct file *file;
	int err;

	pthread_mutex_lock(&list_lock);
	for (file = files; file && file->mapping.base != base;)
		file = file->next;
	if (file)
		file->syncing++;
	pthread_mutex_unlock(&list_lock);
	/* A flush that nobody drained can outlive its file. */
	if (!file)
		return 0;

	err = pm_mapping_sync(&file->mapping, (const char *)address - file->mapping.base, size);
	if (err && file->format->sync_failed)
		file->format->sync_failed(file->mapping.base);

	pthread_mutex_lock(&list_lock);
	if (!--file->syncing)
		pthread_cond_broadcast(&sync_ended);
	pthread_mutex_unlock(&list_lock);
	return err;
}

void *gpm_map(const char *path, size_t *size, int create)
{
	struct file *file;
	size_t found;
	int err;

	if (!size || (create && !*size)) {
		pm_fail(-EINVAL, "gpm_map() needs a size, and one above 0 to create a file");
		return NULL;
	}
	err = create ? create_whole(path, *size, NULL) : 0;
	if (err && err != -EEXIST)
		return file_refuse(err);
	file = file_open(path, &plain_format, NULL);
	if (!file)
		return NULL;
	found = file->mapping.size;
	if (*size && *size != found) {
		file_close(file);
		pm_fail(-EINVAL, "%s has %zu bytes, not %zu", path, found, *size);
		return NULL;
	}
	*size = found;
	return file->mapping.base;
}

int gpm_unmap(void *address, size_t size)
{
	struct file *file = file_at(address, &plain_format);

	if (!file)
		return -EBADF;
	if (size != file->mapping.size)
		return pm_fail(-EINVAL, "the mapping at %p has %zu bytes, not %zu", address,
			       file->mapping.size, size);
	file_close(file);
	return 0;
}

const char *gpm_errormsg(void)
{
	return pm_error_message();
}
