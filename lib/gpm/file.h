/* SPDX-License-Identifier: MIT */
/* The files that libgpm has mapped, and the header that its two formats share. */
#ifndef GPM_FILE_H
#define GPM_FILE_H

#include <gpm.h>

#include "common/error.h"
#include "common/mapping.h"
#include "model/base/shim.h"

#define FILE_MAX_BYTES (1ULL << 44)
#define FILE_PAGE 4096
#define FILE_LINE 128
#define FILE_HEADER_BYTES 128

/* The rest of FILE_HEADER_BYTES is the format's own. */
struct file_header {
	char magic[8];
	u32 version;
	u32 checksum; /* CRC-32C of all FILE_HEADER_BYTES, with zero here */
	u64 file_bytes;
};

struct file_format {
	const char *name;
	const char *magic; /* NULL if the file has no header */
	u32 version;
	void (*sync_failed)(void *base); /* may be NULL */
};

struct file {
	struct pm_mapping mapping;
	const struct file_format *format;
	struct file *next;
	unsigned int syncing; /* threads that a close must wait for; under the list's lock */
};

static inline u64 round_up_to(u64 value, u64 unit)
{
	return (value + unit - 1) / unit * unit;
}

/* How a call that gives a pointer fails. It comes last, since cleaning up can change errno. */
static inline void *file_refuse(int err)
{
	errno = -err;
	return NULL;
}

/* Makes a file that starts with @header, sealed, and that @fill then completes. */
int file_create(const char *path, const struct file_format *format, struct file_header *header,
		void (*fill)(void *base));
/* Maps a file and checks its header, and then has @check look at the rest. Either may be absent. */
struct file *file_open(const char *path, const struct file_format *format,
		       int (*check)(const struct file *file, const char *path));
/* NULL unless a file of that format is mapped at @base. */
struct file *file_at(const void *base, const struct file_format *format);
void file_close(struct file *file);

/* Names the mapping that holds @address if it needs msync, or else gives NULL. */
const void *file_needing_msync(const void *address);
/* Syncs a range of that mapping. After one failure all fail until the file is closed. */
int file_sync(const void *base, const void *address, size_t size);

/* Both change under the list's lock, and are read without it. */
extern unsigned int files_needing_msync;
extern unsigned int files_closed;

#endif /* GPM_FILE_H */
