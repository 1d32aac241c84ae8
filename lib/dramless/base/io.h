/* SPDX-License-Identifier: MIT */
/* Whole reads and writes, files in memory, and the clock. None records a message. */
#ifndef DRAMLESS_IO_H
#define DRAMLESS_IO_H

#include "model/base/shim.h"

/* These give 0 or a negative errno, which is -ENODATA for a file that ends too soon. */
int read_whole(int fd, void *bytes, size_t size, u64 offset);
int write_whole(int fd, const void *bytes, size_t size, u64 offset);

/* A nameless file that holds @bytes. Gives a descriptor above 2, or a negative errno. */
int memory_file(const char *name, const void *bytes, size_t size, bool is_program);

/* Moves @fd off the standard streams, where a program may print even while they are closed. */
int above_streams(int fd);

u64 monotonic_ms(void);

#endif /* DRAMLESS_IO_H */
