/* SPDX-License-Identifier: MIT */
/* The images to check at one crash point: all of them if they are few, else a seeded sample. */
#ifndef EXPLORE_CHOICE_H
#define EXPLORE_CHOICE_H

#include "memory.h"

struct chooser {
	struct memory *memory;
	u64 quota, possible, given, tries;
	size_t recent; /* so many of the newest doubts are from since the last point */
	unsigned short random[3];
	u64 *hashes;
};

/* How many images there are now, up to @most. */
u64 images_possible(const struct memory *memory, u64 most);

/* @since is the time of the point before. */
void chooser_begin(struct chooser *chooser, struct memory *memory, u64 quota, u64 since);
/* Sets each doubt's arrivals for the next image. False after the last. */
bool chooser_next(struct chooser *chooser);

#endif /* EXPLORE_CHOICE_H */
