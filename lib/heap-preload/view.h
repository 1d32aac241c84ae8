/* SPDX-License-Identifier: MIT */
/*
 * The heap's mapping, in which an address is the base plus an offset in the file. It is shared,
 * except around a fork. Callers hold the heap's lock.
 */
#ifndef HEAP_VIEW_H
#define HEAP_VIEW_H

#include "file.h"

struct view {
	char *base;
	size_t size;
	bool is_private; /* stores go to DRAM, and the file stays as it is */
	struct heap_file file;
};

bool view_create(struct view *view);
bool view_extend(struct view *view, size_t size);
void view_shrink(struct view *view, size_t size);
/* Maps the pages now, up to the end of their chunk. */
void view_populate(const struct view *view, size_t offset, size_t size);
/* Other threads may run meanwhile. */
void view_make_private(struct view *view);
/*
 * Writes to @file what it lacks, and maps it in place of the view's own, which it may be. Nothing
 * may store to the heap meanwhile. After a failure the heap reads as before.
 */
bool view_settle(struct view *view, const struct heap_file *file, bool is_private);

#endif /* HEAP_VIEW_H */
