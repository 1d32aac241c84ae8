// SPDX-License-Identifier: MIT
/* PMDK's example maps as subjects, on the real libpmemobj. */
#include <stdlib.h>
#include <string.h>

#include <map.h>
#include <hashmap.h>
#include <map_btree.h>
#include <map_ctree.h>
#include <map_hashmap_atomic.h>
#include <map_hashmap_rp.h>
#include <map_hashmap_tx.h>
#include <map_rbtree.h>
#include <map_rtree.h>
#include <map_skiplist.h>

#include "inside.h"
#include "subject.h"

#define HASH_SEED 1
#define SOILED_BYTES (3 << 20)

/* cppcheck-suppress unknownMacro */
typedef TOID(struct map) map_id;

/* The rest keep a key's old value, or both. rtree's destructor follows a null pointer. */
static const struct {
	const char *name;
	const struct map_ops *ops;
	struct abilities can;
	void (*verify)(PMEMoid map), (*mend)(PMEMoid map);
} kinds[] = {
	{ "btree", MAP_BTREE, .can = { .is_destroyed = true } },
	{ "ctree", MAP_CTREE, .can = { .updates = true, .is_destroyed = true } },
	{ "rbtree", MAP_RBTREE, .can = { .is_destroyed = true }, rbtree_verify },
	{ "rtree", MAP_RTREE, .can = { .updates = true } },
	{ "skiplist", MAP_SKIPLIST, .can = { .is_destroyed = true } },
	{ "hashmap_atomic", MAP_HASHMAP_ATOMIC, .mend = hashmap_atomic_mend },
	{ "unmended", MAP_HASHMAP_ATOMIC, .mend = NULL },
	{ "hashmap_rp", MAP_HASHMAP_RP, .can = { 0 } },
	{ "hashmap_tx", MAP_HASHMAP_TX, .can = { 0 } },
	{ 0 },
}, *kind;

/* Values are objects, since some destructors free them. */
static struct root {
	map_id map;
	PMEMoid values[VALUES];
} * root;
static struct map_ctx *context;

/* Four choices for each byte, so that rtree's keys share prefixes. Never 0. */
static uint64_t key_of(unsigned int number)
{
	return 0x01010101 + (number & 3) + ((number >> 2 & 3) << 8) + ((number >> 4) << 16);
}

struct abilities subject_choose(const char *name)
{
	for (kind = kinds; strcmp(name, kind->name);)
		if (!(++kind)->name)
			errx(2, "there is no map called '%s'", name);
	return kind->can;
}

static void use_pool(PMEMobjpool *pool)
{
	if (!pool)
		errx(1, "%s", pmemobj_errormsg());
	context = map_ctx_init(kind->ops, pool);
	root = pmemobj_direct(pmemobj_root(pool, sizeof(*root)));
	require(context && root);
}

/* A map that zeroes its own memory would get away with no flush of that in a new pool. */
static void soil_heap(PMEMobjpool *pool)
{
	PMEMoid dirt;

	require(!pmemobj_alloc(pool, &dirt, SOILED_BYTES, 0, NULL, NULL));
	pmemobj_memset_persist(pool, pmemobj_direct(dirt), 0x55, SOILED_BYTES);
	pmemobj_free(&dirt);
}

void subject_setup(const char *path, size_t size)
{
	PMEMobjpool *pool = pmemobj_create(path, "mutants", size, 0600);

	if (pool && kind->ops == MAP_HASHMAP_ATOMIC)
		soil_heap(pool);
	use_pool(pool);
	for (int i = 0; i < VALUES; i++)
		require(!pmemobj_zalloc(context->pop, &root->values[i], 8, 0));
	pmemobj_close(pool);
}

void subject_open(const char *path)
{
	use_pool(pmemobj_open(path, "mutants"));
	if (subject_exists() && kind->mend)
		kind->mend(root->map.oid);
	if (subject_exists() && kind->ops->init)
		require(!map_init(context, root->map));
}

void subject_create(void)
{
	struct hashmap_args arguments = { .seed = HASH_SEED };

	/* hashmap_atomic's recovery draws its hash function again, from this seed. */
	srand(HASH_SEED);
	require(!map_create(context, &root->map, &arguments));
}

void subject_destroy(void)
{
	require(!map_destroy(context, &root->map));
}

bool subject_exists(void)
{
	return !OID_IS_NULL(root->map.oid);
}

void subject_put(unsigned int key, unsigned int value)
{
	require(!map_insert(context, root->map, key_of(key), root->values[value - 1]));
}

void subject_remove(unsigned int key)
{
	map_remove(context, root->map, key_of(key));
}

unsigned int subject_get(unsigned int key)
{
	PMEMoid value = map_get(context, root->map, key_of(key));

	require(!!map_lookup(context, root->map, key_of(key)) == !OID_IS_NULL(value));
	for (int i = 0; i < VALUES; i++)
		if (OID_EQUALS(value, root->values[i]))
			return i + 1;
	require(OID_IS_NULL(value));
	return 0;
}

static int count_key(uint64_t key, PMEMoid value, void *count)
{
	/* rtree also shows its inner nodes. */
	(void)key;
	*(size_t *)count += !OID_IS_NULL(value);
	return 0;
}

size_t subject_verify(void)
{
	size_t count = 0;

	if (kind->verify)
		kind->verify(root->map.oid);
	map_foreach(context, root->map, count_key, &count);
	require(!kind->ops->count || map_count(context, root->map) == count);
	return count;
}
