/* SPDX-License-Identifier: MIT */
/*
 * Finds how many lines of a range the program changed between its copy and its flush, from a
 * hash of each. Only those have to be fetched and written back.
 */
#ifndef PREDICT_CHANGES_H
#define PREDICT_CHANGES_H

#include "hardware.h"

/* Lines that are a multiple of this apart share a place, and the earlier counts as changed. */
#define CHANGES_BYTES (16 << 20)

struct changes {
	u32 hashes[CHANGES_BYTES / HARDWARE_LINE];
};

/* The range is about to hold what @source does, which has the same place in its line. */
void changes_note(struct changes *changes, const void *address, size_t size, const void *source);
/* At least 1 of a range that has any: it may have been given the bytes that it had. */
u64 changes_count(struct changes *changes, const void *address, size_t size);

#endif /* PREDICT_CHANGES_H */
