/* SPDX-License-Identifier: MIT */
/*
 * The kernels' allocator. Each size of block has a region of its own, so an address alone says
 * which allocation it is in, and a store can be checked to the byte.
 */
#ifndef DRAMLESS_AGENTS_HEAP_H
#define DRAMLESS_AGENTS_HEAP_H

#include "state.h"

/* NULL, with errno, if there is no room. @alignment is a power of two. */
void *heap_allocate(size_t size, size_t alignment);
/* These two end the run if @block is not allocated. */
size_t heap_size_of(const void *block);
void heap_free(void *block);

bool heap_holds(u64 address, u64 size);
/* The most bytes that were allocated at one time. */
u64 heap_peak(void);

#endif /* DRAMLESS_AGENTS_HEAP_H */
