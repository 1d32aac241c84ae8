// SPDX-License-Identifier: MIT
/*
 * A B-tree and a B+ tree, which split full nodes on the way down. The B+ tree keeps
 * values in its leaves alone, and links each leaf to the next.
 */
#include "map.h"

#define MAX_KEYS 7
#define MIDDLE (MAX_KEYS / 2)

struct item {
	uint64_t key;
	ref value;
};

struct node {
	uint64_t count;
	ref next_leaf;
	struct item items[MAX_KEYS];
	ref children[MAX_KEYS + 1]; /* all 0 in a leaf */
};

/* The number of keys that are at most @key. */
static unsigned int rank(const struct node *node, uint64_t key)
{
	unsigned int i = 0;

	while (i < node->count && node->items[i].key <= key)
		i++;
	return i;
}

/* A leaf's children do not change, so they need no log. */
static void add_item(ref object, struct item item, ref right_child)
{
	struct node *node =
		store.edit(object, right_child ? sizeof(*node) : offsetof(struct node, children));
	unsigned int at = rank(node, item.key), after = node->count++ - at;

	memmove(&node->items[at + 1], &node->items[at], after * sizeof(item));
	node->items[at] = item;
	if (right_child) {
		memmove(&node->children[at + 2], &node->children[at + 1], after * sizeof(ref));
		node->children[at + 1] = right_child;
	}
}

static void split(ref parent, ref left, bool plus)
{
	const struct node old = *AT(struct node, left);
	bool keeps_middle = plus && !old.children[0];
	unsigned int first = keeps_middle ? MIDDLE : MIDDLE + 1;
	ref right = store.alloc(sizeof(old), old.items[first].key);
	struct node *node = EDIT(struct node, right);

	node->count = MAX_KEYS - first;
	node->next_leaf = old.next_leaf;
	memcpy(node->items, &old.items[first], node->count * sizeof(struct item));
	memcpy(node->children, &old.children[first], (node->count + 1) * sizeof(ref));

	node = store.edit(left, offsetof(struct node, items));
	node->count = MIDDLE;
	node->next_leaf = keeps_middle ? right : 0;
	add_item(parent, (struct item){ old.items[MIDDLE].key, plus ? 0 : old.items[MIDDLE].value },
		 right);
}

static void insert(ref anchor, struct item item, bool plus)
{
	ref at = *AT(ref, anchor);

	if (!at || GET(struct node, at, count) == MAX_KEYS) {
		ref root = store.alloc(sizeof(struct node), item.key);

		SET(struct node, root, children[0], at);
		PUT(ref, anchor, root);
		at = root;
	}
	for (;;) {
		const struct node *node = AT(struct node, at);
		ref child = node->children[rank(node, item.key)];

		if (!child)
			break;
		if (GET(struct node, child, count) == MAX_KEYS) {
			split(at, child, plus);
			node = AT(struct node, at);
			child = node->children[rank(node, item.key)];
		}
		at = child;
	}
	add_item(at, item, 0);
}

/* A separator of the B+ tree has no value, so the search goes on past it. */
static ref find(ref anchor, uint64_t key)
{
	for (ref at = *AT(ref, anchor); at;) {
		const struct node *node = AT(struct node, at);
		unsigned int i = rank(node, key);

		if (i && node->items[i - 1].key == key && node->items[i - 1].value)
			return node->items[i - 1].value;
		at = node->children[i];
	}
	return 0;
}

/* Gives the height. *@leaf is the one that the last leaf links to. */
static unsigned int walk(ref at, uint64_t least_count, struct census *census, ref *leaf)
{
	const struct node *node = AT(struct node, at);
	unsigned int height = 0;

	expect(node->count >= least_count && node->count <= MAX_KEYS);
	census->nodes++;
	if (!node->children[0]) {
		expect(!*leaf || *leaf == at);
		*leaf = node->next_leaf;
	}
	for (unsigned int i = 0; i <= node->count; i++) {
		unsigned int below =
			node->children[0] ? walk(node->children[i], MIDDLE, census, leaf) : 0;

		expect(!i || below == height);
		height = below;
		if (i < node->count && node->items[i].value)
			census_add_key(census, node->items[i].key);
	}
	return height + 1;
}

static void verify(ref anchor, struct census *census)
{
	ref leaf = 0;

	if (*AT(ref, anchor))
		walk(*AT(ref, anchor), 1, census, &leaf);
	expect(!leaf);
}

static void btree_insert(ref anchor, uint64_t key, ref value)
{
	insert(anchor, (struct item){ key, value }, false);
}

static void bplustree_insert(ref anchor, uint64_t key, ref value)
{
	insert(anchor, (struct item){ key, value }, true);
}

const struct map_ops btree_map = { NULL, btree_insert, find, verify };
const struct map_ops bplustree_map = { NULL, bplustree_insert, find, verify };
