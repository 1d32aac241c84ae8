/* SPDX-License-Identifier: MIT */
/* Shares the images among the crash points, and walks through them in the same order every time. */
#ifndef EXPLORE_PLAN_H
#define EXPLORE_PLAN_H

#include "memory.h"

struct point {
	u64 time;
	u64 printed; /* a time just before the latest output */
	u64 stack, context; /* hashes: where it is, and also what led there */
	u64 possible, quota;
	bool has_late_line; /* stored to before the output that is new here, and flushed after */
	double lot; /* from 0 to 1, at random */
	double price; /* of one image */
};

struct plan {
	LIST(struct point) points;
	u64 images, visited, stacks, visited_stacks;
};

/* An image is the point's event and what @memory has chosen. Return false to end the walk. */
typedef bool image_visitor(u64 number, const struct event *point, struct memory *memory);

/* Also counts each stack's redundant flushes. */
void plan_make(struct plan *plan);
/* Gives how many images there were. */
u64 plan_walk(const struct plan *plan, image_visitor *visit);

#endif /* EXPLORE_PLAN_H */
