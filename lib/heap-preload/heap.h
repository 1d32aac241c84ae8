/* SPDX-License-Identifier: MIT */
/* The pages that the allocator is given, and what becomes of them at a fork. */
#ifndef HEAP_HEAP_H
#define HEAP_HEAP_H

#include "file.h"

bool heap_create(void);
bool heap_holds(const void *address);

/* New pages of zeros, at @wanted if that is not NULL. Gives NULL if there is no room. */
void *heap_grow(void *wanted, size_t size, size_t alignment);
/* Whether it cannot grow because the program closed its file, and it could not be moved. */
bool heap_is_stuck(void);
/* Gives their room back, and takes it again. They are then zeros. */
bool heap_release(void *address, size_t size);
bool heap_reuse(void *address, size_t size);

/* Takes room for a child's @copy, and keeps stores out of the file. One fork at a time. */
bool heap_freeze(struct heap_file *copy);
/* Just before the fork, inside the allocator's locks. Either of the next two ends it. */
void heap_hold(void);
/* In the child: moves the heap to @copy. */
bool heap_adopt(struct heap_file *copy);
/* In the parent, once the child has done that. */
void heap_thaw(void);

#endif /* HEAP_HEAP_H */
