// SPDX-License-Identifier: MIT
/* A red-black tree. It has no parent pointers: an insertion remembers its path. */
#include "map.h"

#define MAX_HEIGHT 128

struct node {
	uint64_t key;
	ref value;
	ref children[2];
	uint64_t red;
};

static ref link_of(ref node, bool right)
{
	return FIELD(struct node, node, children[right]);
}

static bool is_red(ref node)
{
	return node && GET(struct node, node, red);
}

/* Lifts a child of the node at @link into its place. */
static void rotate(ref link, bool right_child)
{
	ref down = *AT(ref, link), up = *AT(ref, link_of(down, right_child));
	ref between = *AT(ref, link_of(up, !right_child));

	EDIT(struct node, down)->children[right_child] = between;
	EDIT(struct node, up)->children[!right_child] = down;
	PUT(ref, link, up);
}

static void paint(ref node, bool red)
{
	EDIT(struct node, node)->red = red;
}

/* @links lead from the root to a red node at @depth. */
static void rebalance(const ref *links, unsigned int depth)
{
	for (; depth >= 2 && is_red(*AT(ref, links[depth - 1])); depth -= 2) {
		ref parent = *AT(ref, links[depth - 1]), grandparent = *AT(ref, links[depth - 2]);
		bool side = links[depth - 1] == link_of(grandparent, true);
		ref uncle = *AT(ref, link_of(grandparent, !side));

		/* The root stays black, unless it is about to be replaced. */
		if (depth > 2 || !is_red(uncle))
			paint(grandparent, true);
		if (!is_red(uncle)) {
			if (links[depth] != link_of(parent, side))
				rotate(links[depth - 1], !side);
			rotate(links[depth - 2], side);
			paint(*AT(ref, links[depth - 2]), false);
			return;
		}
		paint(parent, false);
		paint(uncle, false);
	}
}

static void insert(ref anchor, uint64_t key, ref value)
{
	ref links[MAX_HEIGHT], at;
	unsigned int depth = 0;

	for (links[0] = anchor; (at = *AT(ref, links[depth])); depth++)
		links[depth + 1] = link_of(at, key > GET(struct node, at, key));
	at = store.alloc(sizeof(struct node), key);
	*EDIT(struct node, at) = (struct node){ key, value, .red = depth > 0 };
	PUT(ref, links[depth], at);
	rebalance(links, depth);
}

static ref find(ref anchor, uint64_t key)
{
	for (ref at = *AT(ref, anchor); at;) {
		const struct node *node = AT(struct node, at);

		if (node->key == key)
			return node->value;
		at = node->children[key > node->key];
	}
	return 0;
}

/* Gives the number of black nodes on each path down. */
static unsigned int walk(ref at, bool may_be_red, struct census *census)
{
	const struct node *node;
	unsigned int left, right;

	if (!at)
		return 0;
	node = AT(struct node, at);
	left = walk(node->children[0], !node->red, census);
	census_add_key(census, node->key);
	census->nodes++;
	right = walk(node->children[1], !node->red, census);
	expect(left == right && (may_be_red || !node->red));
	return left + !node->red;
}

static void verify(ref anchor, struct census *census)
{
	walk(*AT(ref, anchor), false, census);
}

const struct map_ops rbtree_map = { NULL, insert, find, verify };
