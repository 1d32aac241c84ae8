/* SPDX-License-Identifier: MIT */
/* The images to check at one crash point: all of them if they are few, else a seeded sample. */
#ifndef EXPLORE_CHOICE_H
#define EXPLORE_CHOICE_H

#include "memory.h"

struct chooser {
	struct memory *memory;
	u64 quota, possible, given, tries;
	size_t recent; /* so many of the newest doubts are from since the last point */
	bool starts_with_none; /* the first image is surely the one in which nothing arrives */
	unsigned short random[3];
	u64 *hashes;
};

/* Of its last store or flush. */
static inline u64 doubt_time(const struct doubt *doubt)
{
	return max_t(u64, doubt->flush_time, doubt->stores.items[doubt->stores.count - 1]);
}

/* How many images there are now, up to @most. */
u64 images_possible(const struct memory *memory, u64 most);

/* @since is the time of the point before. @has_late_line is as in struct point. */
void chooser_begin(struct chooser *chooser, struct memory *memory, u64 quota, u64 since,
		   bool has_late_line);
/* Sets each doubt's arrivals for the next image. False after the last. */
bool chooser_next(struct chooser *chooser);

#endif /* EXPLORE_CHOICE_H */
