/* SPDX-License-Identifier: MIT */
/* Starts jemalloc, and has it take its pages from the heap. */
#ifndef HEAP_ALLOCATOR_H
#define HEAP_ALLOCATOR_H

#include <stdbool.h>

/* Before anything has allocated. */
bool allocator_start(void);
/* Around a fork. Like libc's malloc(), it takes no lock if there is one thread. */
void allocator_lock(void);
void allocator_unlock(bool is_child);

#endif /* HEAP_ALLOCATOR_H */
