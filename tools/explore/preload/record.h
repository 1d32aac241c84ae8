/* SPDX-License-Identifier: MIT */
/* The recorder, as the calls that it stands in for see it. */
#ifndef EXPLORE_RECORD_H
#define EXPLORE_RECORD_H

#include <dlfcn.h>
#include <stddef.h>
#include <sys/types.h>

/* The function that ours stands in for. */
#define REAL(name) ((typeof(&name))dlsym(RTLD_NEXT, #name))

/* Ignores a file that is not in the explorer's folder. */
void record_map(const void *address, size_t size, int fd, off_t offset);
void record_unmap(const void *address, size_t size);
void record_flush(const void *address, size_t size);
void record_fence(void);
/* Until it is called with NULL, this thread's flushes and fences are those of a NearPM unit. */
void record_unit(const char *what);

#endif /* EXPLORE_RECORD_H */
