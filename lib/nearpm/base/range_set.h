/* SPDX-License-Identifier: MIT */
/* A set of a pool's bytes. A call takes amortized logarithmic time, and emptying it constant. */
#ifndef NEARPM_RANGE_SET_H
#define NEARPM_RANGE_SET_H

#include "model/base/shim.h"

struct range_node {
	u64 start;
	u64 end;
	u32 left;
	u32 right;
};

/* Zeroed memory is an empty set. Free @nodes when done. */
struct range_set {
	struct range_node *nodes; /* numbered from 1, in the order of their adding */
	u32 count;
	u32 room;
	u32 linked; /* so many have been put in the tree */
	u32 root;
};

/* A walk over the parts of a range that a set lacks. */
struct gap {
	u64 offset;
	u64 size; /* 0 at the end of the walk */
	u64 end; /* of the whole range */
};

int range_set_grow(struct range_set *set, size_t more);

/* Makes sure that @more adds will succeed. Returns 0 or -ENOMEM. */
static inline int range_set_reserve(struct range_set *set, size_t more)
{
	return set->count + more < set->room ? 0 : range_set_grow(set, more);
}

static inline void range_set_add(struct range_set *set, u64 start, u64 end)
{
	struct range_node *node = &set->nodes[++set->count];

	node->start = start;
	node->end = end;
}

bool range_set_overlaps(struct range_set *set, u64 start, u64 end);
/* Starts the walk, or moves on. Gaps that are less than @apart from each other count as one. */
void range_set_next_gap(struct range_set *set, struct gap *gap, u64 apart);

static inline void range_set_clear(struct range_set *set)
{
	set->count = set->linked = set->root = 0;
}

#endif /* NEARPM_RANGE_SET_H */
