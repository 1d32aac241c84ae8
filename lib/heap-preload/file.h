/* SPDX-License-Identifier: MIT */
/* The file that holds a heap. It has no name, so it goes when its process does. */
#ifndef HEAP_FILE_H
#define HEAP_FILE_H

#include "sys.h"

struct heap_file {
	int fd;
	uint64_t device, inode;
	bool is_tmpfs;
};

bool file_create(struct heap_file *file);
/* The program may have closed the descriptor, and used its number again. */
bool file_is_open(const struct heap_file *file);
void file_close(struct heap_file *file);

/* Whether it is worth asking for @more bytes, with the last of them at @end. */
bool file_may_grow(const struct heap_file *file, size_t more, size_t end);
size_t file_reserved_bytes(const struct heap_file *file);
/* After this no store to the range can fail. A failure may leave part of it reserved. */
bool file_reserve(const struct heap_file *file, size_t offset, size_t size);
/* The same for a range that holds nothing and will soon be used. Only worth it on tmpfs. */
bool file_fill(const struct heap_file *file, size_t offset, size_t size);
/* The range then reads as zeros. */
bool file_release(const struct heap_file *file, size_t offset, size_t size);

#endif /* HEAP_FILE_H */
