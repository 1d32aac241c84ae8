/* SPDX-License-Identifier: MIT */
/*
 * Which parts of the heap are in use, and have room in its file. Room is taken a chunk at a time,
 * since the allocator asks for a few pages at once. Callers hold the heap's lock.
 */
#ifndef HEAP_CHUNKS_H
#define HEAP_CHUNKS_H

#include "file.h"

#define HEAP_MOST (4ul << 40)
#define CHUNK (64 * PAGE)

/* Whether chunks_use() can do without the file. */
bool chunks_have_room(size_t offset, size_t size);
/* Whether it is cheaper to make the pages at once than to have each one fault. */
static inline bool chunks_are_eager(const struct heap_file *file, size_t size)
{
	return file->is_tmpfs && size <= 16 * CHUNK;
}

bool chunks_use(const struct heap_file *file, size_t offset, size_t size);
bool chunks_release(const struct heap_file *file, size_t offset, size_t size);

/* Finds the first run of chunks in use from *@start on, which may begin in mid-chunk. */
bool chunks_next_run(size_t *start, size_t *end);
/* Takes room in @copy for all that are in use. */
bool chunks_reserve_copy(const struct heap_file *copy);
/* Such a copy has become the heap's file. */
void chunks_moved(void);

#endif /* HEAP_CHUNKS_H */
