/* SPDX-License-Identifier: MIT */
/*
 * Makes files whole: with all their blocks, and under their name only once they are complete.
 * These return 0 or a negative errno, and record a message. The caller keeps fork() and
 * cancellation out.
 */
#ifndef NVDC_COMMON_CREATE_H
#define NVDC_COMMON_CREATE_H

#include <stddef.h>

#include "names.h"

/*
 * Makes a file of zeros, which @fill may change through a mapping, and syncs it. It gets its
 * name last, so a crash leaves all of it or none. It never replaces a file. On success it
 * returns a descriptor, which holds the file's lock.
 */
int pm_file_create_whole(const char *path, size_t size, int (*fill)(void *base, void *argument),
			 void *argument);

/* Gives blocks to any holes, because a store to one in a full file system raises SIGBUS. */
int pm_file_allocate(int fd, const char *path, size_t size);

/* @kind is LOCK_EX or LOCK_SH. Gives -EBUSY if the holder does not soon let go. */
int pm_file_lock(int fd, const char *path, int kind);

#endif /* NVDC_COMMON_CREATE_H */
