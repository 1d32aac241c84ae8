// SPDX-License-Identifier: MIT
/*
 * Drives one of PMDK's example maps, which are compiled in unchanged.
 *
 * usage: pmemobj-maps MAP POOL setup COUNT       makes the pool, and does COUNT operations
 *        pmemobj-maps MAP POOL work FROM TO      prints the number done, after each operation
 *        pmemobj-maps MAP POOL check FROM        reads those, and prints how many the pool holds
 *        pmemobj-maps MAP POOL time KEYS         prints CPU ns for an insert, lookup and removal
 *
 * Each operation inserts a key or removes it, so that no two states in a row are alike.
 */
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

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

#define KEYS 200

/* cppcheck-suppress unknownMacro */
typedef TOID(struct map) map_id;

static const struct {
	const char *name;
	const struct map_ops *ops;
	/* More than either library takes for a key. */
	size_t bytes_each;
} kinds[] = {
	{ "btree", MAP_BTREE, 400 },
	{ "ctree", MAP_CTREE, 400 },
	{ "rbtree", MAP_RBTREE, 400 },
	{ "rtree", MAP_RTREE, 10000 },
	{ "skiplist", MAP_SKIPLIST, 400 },
	{ "hashmap_atomic", MAP_HASHMAP_ATOMIC, 400 },
	{ "hashmap_rp", MAP_HASHMAP_RP, 400 },
	{ "hashmap_tx", MAP_HASHMAP_TX, 400 },
	{ 0 },
}, *kind;

static PMEMobjpool *pool;
static struct map_ctx *context;
static map_id map;
/* ctree cannot hold a null one. */
static PMEMoid any_value;

/* Makes it, if it has a size. */
static void open_map(const char *path, size_t size)
{
	struct hashmap_args arguments = { .seed = 1 };
	map_id *root;

	pool = size ? pmemobj_create(path, "maps", size, 0600) : pmemobj_open(path, "maps");
	if (!pool)
		errx(1, "%s: %s", path, pmemobj_errormsg());
	context = map_ctx_init(kind->ops, pool);
	root = pmemobj_direct(pmemobj_root(pool, sizeof(*root)));
	srand(arguments.seed);
	if (!context || !root || (size && map_create(context, root, &arguments)))
		errx(1, "cannot make the map: %s", pmemobj_errormsg());
	map = *root;
	any_value = pmemobj_oid(root);
	if (kind->ops->init)
		map_init(context, map);
}

static void close_map(void)
{
	map_ctx_free(context);
	pmemobj_close(pool);
}

/* One to one, and never 0. */
static uint64_t key_of(uint64_t index)
{
	uint64_t key = (index + 1) * 0x9e3779b97f4a7c15;

	key = (key ^ key >> 31) * 0xbf58476d1ce4e5b9;
	return key ^ key >> 29;
}

static unsigned int index_of(uint64_t operation)
{
	return key_of(operation) % KEYS;
}

static void insert(uint64_t key)
{
	if (map_insert(context, map, key, any_value))
		errx(1, "an insert failed: %s", pmemobj_errormsg());
}

static void work(uint64_t from, uint64_t to, bool reports)
{
	for (; from < to; from++) {
		uint64_t key = key_of(index_of(from));

		/* Without this, hashmap_rp fills with tombstones and fails, on any library. */
		if (kind->ops->cmd && from % 1000 == 500)
			map_cmd(context, map, HASHMAP_CMD_REBUILD, 0);
		if (map_lookup(context, map, key))
			map_remove(context, map, key);
		else
			insert(key);
		if (reports)
			dprintf(STDOUT_FILENO, "%lu\n", from + 1);
	}
}

static int count_key(uint64_t key, PMEMoid value, void *count)
{
	/* rtree also shows its inner nodes. */
	(void)key;
	*(size_t *)count += OID_EQUALS(value, any_value);
	return 0;
}

static bool holds(uint64_t operations)
{
	size_t count = 0, visited = 0;
	bool present[KEYS] = { 0 };

	for (uint64_t i = 0; i < operations; i++)
		present[index_of(i)] ^= true;
	for (int i = 0; i < KEYS; i++) {
		if (!!map_lookup(context, map, key_of(i)) != present[i])
			return false;
		count += present[i];
	}
	map_foreach(context, map, count_key, &visited);
	return visited == count && (!kind->ops->count || map_count(context, map) == count);
}

static size_t count_objects(void)
{
	size_t count = 0;

	for (PMEMoid oid = pmemobj_first(pool); !OID_IS_NULL(oid); oid = pmemobj_next(oid))
		count++;
	return count;
}

static void check(const char *path, uint64_t done)
{
	char twin[4096];
	size_t objects;

	while (scanf("%lu", &done) == 1)
		;
	open_map(path, 0);
	if (!holds(done) && !holds(++done))
		errx(1, "the map holds neither %lu operations nor one more", done - 1);
	objects = count_objects();
	close_map();

	/* A leak shows against a pool that did the same work in peace. */
	snprintf(twin, sizeof(twin), "%s.twin", path);
	open_map(twin, PMEMOBJ_MIN_POOL);
	unlink(twin);
	work(0, done, false);
	if (objects != count_objects())
		errx(1, "%zu objects after %lu operations, not %zu", objects, done,
		     count_objects());
	printf("%lu\n", done);
}

static double lap_ns(void)
{
	static double last;
	double before = last;
	struct timespec now;

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
	last = now.tv_sec * 1e9 + now.tv_nsec;
	return last - before;
}

static void time_round(uint64_t keys, double *ns)
{
	uint64_t found = 0;

	lap_ns();
	for (uint64_t i = 0; i < keys; i++)
		insert(key_of(i));
	ns[0] = lap_ns() / keys;
	for (uint64_t i = 0; i < keys; i++)
		found += !!map_lookup(context, map, key_of(i));
	ns[1] = lap_ns() / keys;
	for (uint64_t i = 0; i < keys; i++)
		map_remove(context, map, key_of(i));
	ns[2] = lap_ns() / keys;
	for (uint64_t i = 0; i < keys; i++)
		found += !map_lookup(context, map, key_of(i));
	if (found != 2 * keys)
		errx(1, "%lu lookups were wrong", 2 * keys - found);
}

static void time_map(const char *path, uint64_t keys)
{
	size_t size = 2 * PMEMOBJ_MIN_POOL + (keys * kind->bytes_each & ~(size_t)4095);
	double ns[3];

	open_map(path, size);
	unlink(path);
	/* Page faults are no library's work. */
	for (size_t at = 0; at < size - (1 << 20); at += 4096)
		__atomic_fetch_add((char *)pool + at, 0, __ATOMIC_RELAXED);
	time_round(keys, ns);
	printf("%.1f %.1f %.1f\n", ns[0], ns[1], ns[2]);
}

int main(int argc, char **argv)
{
	const char *verb = argc > 3 ? argv[3] : "";
	uint64_t number = argc > 4 ? strtoull(argv[4], NULL, 0) : 0;

	for (kind = kinds; argc > 1 && strcmp(argv[1], kind->name);)
		if (!(++kind)->name)
			errx(2, "there is no map called '%s'", argv[1]);
	if (argc == 5 && !strcmp(verb, "setup")) {
		open_map(argv[2], PMEMOBJ_MIN_POOL);
		work(0, number, false);
	} else if (argc == 6 && !strcmp(verb, "work")) {
		open_map(argv[2], 0);
		dprintf(STDOUT_FILENO, "%lu\n", number);
		work(number, strtoull(argv[5], NULL, 0), true);
	} else if (argc == 5 && !strcmp(verb, "check")) {
		check(argv[2], number);
	} else if (argc == 5 && !strcmp(verb, "time") && number) {
		time_map(argv[2], number);
	} else {
		errx(2, "usage: MAP POOL {setup COUNT|work FROM TO|check FROM|time KEYS}");
	}
	close_map();
	return EXIT_SUCCESS;
}
