// SPDX-License-Identifier: MIT
/* The two maps that are made of lists: a skip list, and a hash map with chains. */
#include "map.h"

#define LEVELS 12

/* It is allocated with only the levels that it has. The skip list's anchor is one too. */
struct node {
	uint64_t key;
	ref value;
	ref next[LEVELS];
};

static ref link_of(ref node, unsigned int level)
{
	return FIELD(struct node, node, next[level]);
}

/* Makes a node, and puts it in after each of @links. */
static void add_node(uint64_t key, ref value, const ref *links, unsigned int levels)
{
	size_t size = offsetof(struct node, next) + levels * sizeof(ref);
	ref object = store.alloc(size, key);
	uint64_t *words = store.edit(object, size);

	*words++ = key;
	*words++ = value;
	for (unsigned int level = 0; level < levels; level++) {
		words[level] = *AT(ref, links[level]);
		PUT(ref, links[level], object);
	}
}

/* One node in four goes up another level. */
static unsigned int levels_of(uint64_t key)
{
	return 1 + __builtin_ctzll(scramble(key) | 1ull << 2 * (LEVELS - 1)) / 2;
}

/* Finds the last link before @key on each level. */
static void descend(ref at, uint64_t key, ref *links)
{
	for (unsigned int level = LEVELS; level--;) {
		ref next;

		while ((next = *AT(ref, link_of(at, level))) && GET(struct node, next, key) < key)
			at = next;
		links[level] = link_of(at, level);
	}
}

static void skiplist_insert(ref anchor, uint64_t key, ref value)
{
	ref links[LEVELS];

	descend(anchor, key, links);
	add_node(key, value, links, levels_of(key));
}

static ref skiplist_find(ref anchor, uint64_t key)
{
	ref links[LEVELS], at;

	descend(anchor, key, links);
	at = *AT(ref, links[0]);
	return at && GET(struct node, at, key) == key ? GET(struct node, at, value) : 0;
}

static void skiplist_verify(ref anchor, struct census *census)
{
	ref expected[LEVELS], at;

	for (unsigned int level = 0; level < LEVELS; level++)
		expected[level] = *AT(ref, link_of(anchor, level));
	while ((at = expected[0])) {
		census_add_key(census, GET(struct node, at, key));
		census->nodes++;
		for (unsigned int level = 0; level < levels_of(census->last_key); level++) {
			expect(expected[level] == at);
			expected[level] = *AT(ref, link_of(at, level));
		}
	}
	for (unsigned int level = 0; level < LEVELS; level++)
		expect(!expected[level]);
}

const struct map_ops skiplist_map = { NULL, skiplist_insert, skiplist_find, skiplist_verify };

/* It does not grow. */
struct table {
	ref buckets;
	uint64_t size;
};

static ref bucket_of(ref anchor, uint64_t key)
{
	const struct table *table = AT(struct table, anchor);

	return table->buckets + scramble(key) % table->size * sizeof(ref);
}

static void hash_create(ref anchor, uint64_t expected_keys)
{
	struct table table = { store.alloc(expected_keys * sizeof(ref), 0), expected_keys };

	*EDIT(struct table, anchor) = table;
}

static void hash_insert(ref anchor, uint64_t key, ref value)
{
	ref bucket = bucket_of(anchor, key);

	add_node(key, value, &bucket, 1);
}

static ref hash_find(ref anchor, uint64_t key)
{
	for (ref at = *AT(ref, bucket_of(anchor, key)); at; at = *AT(ref, link_of(at, 0)))
		if (GET(struct node, at, key) == key)
			return GET(struct node, at, value);
	return 0;
}

static void hash_verify(ref anchor, struct census *census)
{
	const struct table table = *AT(struct table, anchor);

	for (ref bucket = table.buckets; bucket < table.buckets + table.size * sizeof(ref);
	     bucket += sizeof(ref)) {
		for (ref at = *AT(ref, bucket); at; at = *AT(ref, link_of(at, 0))) {
			expect(bucket_of(anchor, GET(struct node, at, key)) == bucket);
			census->keys++;
		}
	}
	census->nodes = census->keys + 1;
}

const struct map_ops hash_map = { hash_create, hash_insert, hash_find, hash_verify };
