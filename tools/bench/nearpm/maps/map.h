/* SPDX-License-Identifier: MIT */
/* Maps from 64-bit keys to objects. Each keeps its anchor in the store's root. */
#ifndef BENCH_MAP_H
#define BENCH_MAP_H

#include "bench/nearpm/stores/store.h"

struct census {
	uint64_t keys;
	uint64_t nodes; /* objects that the map itself has allocated */
	uint64_t last_key;
};

struct map_ops {
	/* In a transaction. May be NULL. */
	void (*create)(ref anchor, uint64_t expected_keys);
	/* In a transaction. The key must not be there yet. */
	void (*insert)(ref anchor, uint64_t key, ref value);
	ref (*find)(ref anchor, uint64_t key);
	/* Ends the program if an invariant is broken. */
	void (*verify)(ref anchor, struct census *census);
};

extern const struct map_ops btree_map, bplustree_map, rbtree_map, skiplist_map, hash_map;

/* For ordered maps, which visit their keys in order. */
static inline void census_add_key(struct census *census, uint64_t key)
{
	expect(!census->keys++ || key > census->last_key);
	census->last_key = key;
}

#endif /* BENCH_MAP_H */
