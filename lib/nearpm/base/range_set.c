// SPDX-License-Identifier: MIT
/*
 * A splay tree of ranges, no two of which touch. Programs tend to come back
 * to a range, or go on to the next, and both are then at the root. Ranges
 * join it only when a question needs it, which in a small set few do.
 */
#include <stdlib.h>

#include "common/error.h"
#include "nearpm/base/range_set.h"

/* So few ranges are quicker to search than to put in the tree. */
#define FEW_RANGES 32

int range_set_grow(struct range_set *set, size_t more)
{
	size_t room = 2 * (set->count + more) + 16;
	struct range_node *nodes =
		room <= U32_MAX ? reallocarray(set->nodes, room, sizeof(*nodes)) : NULL;

	if (!nodes)
		return pm_fail(-ENOMEM, "no memory to track %zu ranges", set->count + more);
	set->nodes = nodes;
	set->room = room;
	return 0;
}

static u32 splay_down(struct range_node *nodes, u32 top, u64 byte)
{
	u32 lower, higher, *lower_end = &lower, *higher_end = &higher;

	for (;;) {
		struct range_node *node = &nodes[top];

		if (byte < node->start && node->left) {
			top = node->left;
			if (byte < nodes[top].start && nodes[top].left) {
				node->left = nodes[top].right;
				nodes[top].right = node - nodes;
				node = &nodes[top];
				top = node->left;
			}
			*higher_end = node - nodes;
			higher_end = &node->left;
		} else if (byte >= node->end && node->right) {
			top = node->right;
			if (byte >= nodes[top].end && nodes[top].right) {
				node->right = nodes[top].left;
				nodes[top].left = node - nodes;
				node = &nodes[top];
				top = node->right;
			}
			*lower_end = node - nodes;
			lower_end = &node->right;
		} else {
			*lower_end = node->left;
			*higher_end = node->right;
			node->left = lower;
			node->right = higher;
			return top;
		}
	}
}

/* Gives the subtree's new top: the range that holds @byte, or else one next to it. */
static inline u32 splay(struct range_node *nodes, u32 top, u64 byte)
{
	const struct range_node *node = &nodes[top];

	return (byte < node->start && node->left) || (byte >= node->end && node->right) ?
		       splay_down(nodes, top, byte) :
		       top;
}

/* A node that is merged into another is not reused before the set is emptied. */
static void link_next(struct range_set *set)
{
	struct range_node *nodes = set->nodes;
	u32 added = ++set->linked;
	u64 start = nodes[added].start, end = nodes[added].end;
	u32 top = set->root ? splay(nodes, set->root, start) : 0, lower = 0, higher = 0;

	if (top && nodes[top].start <= start) {
		lower = top;
		higher = nodes[top].right;
		nodes[top].right = 0;
	} else if (top) {
		lower = nodes[top].left ? splay(nodes, nodes[top].left, start) : 0;
		higher = top;
		nodes[top].left = 0;
	}

	if (lower && nodes[lower].end >= start) {
		top = lower;
		end = max_t(u64, end, nodes[top].end);
	} else {
		top = added;
		nodes[top].left = lower;
	}
	for (; higher; higher = nodes[higher].right) {
		higher = splay(nodes, higher, start);
		if (nodes[higher].start > end)
			break;
		end = max_t(u64, end, nodes[higher].end);
	}
	nodes[top].end = end;
	nodes[top].right = higher;
	set->root = top;
}

/* The first range that ends beyond @byte, or NULL. */
static const struct range_node *first_from(struct range_set *set, u64 byte)
{
	struct range_node *root;

	while (set->linked < set->count)
		link_next(set);
	if (!set->root)
		return NULL;
	set->root = splay(set->nodes, set->root, byte);
	root = &set->nodes[set->root];
	if (root->end > byte)
		return root;
	if (!root->right)
		return NULL;
	root->right = splay(set->nodes, root->right, byte);
	return &set->nodes[root->right];
}

bool range_set_overlaps(struct range_set *set, u64 start, u64 end)
{
	const struct range_node *next = first_from(set, start);

	return next && next->start < end;
}

static __attribute__((noinline)) void find_gap(struct range_set *set, struct gap *gap, u64 at,
					       u64 apart)
{
	const struct range_node *next = first_from(set, at);

	if (next && next->start <= at) {
		at = min_t(u64, next->end, gap->end);
		next = at < gap->end ? first_from(set, at) : NULL;
	}
	while (next && next->end < gap->end && next->end - next->start < apart)
		next = first_from(set, next->end);
	gap->offset = at;
	gap->size = (next && next->start < gap->end ? next->start : gap->end) - at;
}

void range_set_next_gap(struct range_set *set, struct gap *gap, u64 apart)
{
	u64 at = gap->offset + gap->size, end = gap->end;
	const struct range_node *node = set->count ? &set->nodes[set->count] : set->nodes;

	if (set->linked || set->count > FEW_RANGES) {
		find_gap(set, gap, at, apart);
		return;
	}
	while (node != set->nodes && (node->start >= end || node->end <= at))
		node--;
	if (node == set->nodes)
		*gap = (struct gap){ at, end - at, end };
	else if (node->start <= at && node->end >= end)
		*gap = (struct gap){ end, 0, end };
	else
		find_gap(set, gap, at, apart);
}
