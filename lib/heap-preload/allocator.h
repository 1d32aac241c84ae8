/* SPDX-License-Identifier: MIT */
/* Starts jemalloc, and has it take its pages from the heap. */
#ifndef HEAP_ALLOCATOR_H
#define HEAP_ALLOCATOR_H

#include <stdbool.h>

/* Before anything has allocated. */
bool allocator_start(void);

#endif /* HEAP_ALLOCATOR_H */
