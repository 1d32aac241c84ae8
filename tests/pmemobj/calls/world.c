// SPDX-License-Identifier: MIT
/* The two pools, random inputs for them, and a full account of what they hold. */
#include "calls.h"

PMEMobjpool *pool, *other_pool;
struct root *root;
size_t second_size = PMEMOBJ_MIN_POOL;
static uint64_t random_state;

void seed_random(uint64_t seed)
{
	random_state = seed * 0x9e3779b97f4a7c15 | 1;
}

uint64_t below(uint64_t bound)
{
	random_state ^= random_state << 13;
	random_state ^= random_state >> 7;
	random_state ^= random_state << 17;
	return (random_state >> 11) % bound;
}

/* Mostly small, and often next to a power of two. */
size_t random_size(void)
{
	size_t scale = (size_t)2 << (below(24) ? below(11) : below(18));

	return below(3) ? 1 + below(scale) : scale - 1 + below(3);
}

uint64_t random_type(void)
{
	static const uint64_t types[] = {
		0, 1, 2, 1000, 65536, 1ull << 32, 1ull << 63, UINT64_MAX
	};

	return types[below(COUNT(types))];
}

void scribble(void *bytes, size_t size)
{
	unsigned char *byte = bytes, first = below(256);

	for (size_t i = 0; i < size; i++)
		byte[i] = first + i + (i >> 8);
}

void fill(PMEMoid oid, size_t kept, size_t size)
{
	size_t usable = pmemobj_alloc_usable_size(oid);
	char *bytes = pmemobj_direct(oid);

	if (usable < size)
		errx(1, "an object of %zu bytes has only %zu", size, usable);
	scribble(bytes + kept, size - kept);
	memset(bytes + size, 0, usable - size);
}

void show_slot(const struct slot *slot)
{
	char *bytes = pmemobj_direct(slot->oid);
	PMEMoid again = pmemobj_oid(bytes);

	if (!bytes) {
		SAY("  empty");
		return;
	}
	SAY("  %lu bytes of type %#lx: %08x; fits %d, aligned %d, found %d %d %d", slot->size,
	    pmemobj_type_num(slot->oid), digest(bytes, slot->size),
	    pmemobj_alloc_usable_size(slot->oid) >= slot->size, (uintptr_t)bytes % 16 == 0,
	    OID_EQUALS(again, slot->oid), pmemobj_pool_by_oid(slot->oid) == pool,
	    pmemobj_pool_by_ptr(bytes + slot->size - 1) == pool);
}

void show_locks(void)
{
	printf("locks:");
	for (int i = 0; i < LOCKS; i++) {
		int mutex = pmemobj_mutex_trylock(pool, &root->mutexes[i]);
		int rwlock = pmemobj_rwlock_tryrdlock(pool, &root->rwlocks[i]);

		if (!mutex)
			pmemobj_mutex_unlock(pool, &root->mutexes[i]);
		if (!rwlock)
			pmemobj_rwlock_unlock(pool, &root->rwlocks[i]);
		printf(" %d %d", mutex, rwlock);
	}
	printf("\n");
}

long count_objects(PMEMobjpool *in)
{
	long count = 0;

	for (PMEMoid oid = pmemobj_first(in); !OID_IS_NULL(oid); oid = pmemobj_next(oid))
		count++;
	return count;
}

/* Iteration must give each object that the root knows once, and no other. */
static void show_iteration(void)
{
	char visits[OWNERS * SLOTS + NODES + 1] = "";
	long strays = 0;

	memset(visits, '0', sizeof(visits) - 1);
	for (PMEMoid oid = pmemobj_first(pool); !OID_IS_NULL(oid); oid = pmemobj_next(oid)) {
		strays++;
		for (int i = 0; i < OWNERS * SLOTS + NODES; i++) {
			PMEMoid known =
				i < NODES ?
					root->nodes[i] :
					root->slots[(i - NODES) / SLOTS][(i - NODES) % SLOTS].oid;

			if (OID_EQUALS(known, oid)) {
				visits[i]++;
				strays--;
			}
		}
	}
	SAY("visits %s, strays %ld", visits, strays);
}

void show_world(void)
{
	SAY("root of %zu bytes: %08x %08x %08x", pmemobj_root_size(pool),
	    digest(root->words, sizeof(root->words)), digest(root->unsaved, sizeof(root->unsaved)),
	    digest(root->published, sizeof(root->published)));
	for (int owner = 0; owner < OWNERS; owner++)
		for (int i = 0; i < SLOTS; i++)
			if (!OID_IS_NULL(root->slots[owner][i].oid))
				show_slot(&root->slots[owner][i]);
	show_iteration();
	show_locks();
}

void swap_pools(void)
{
	PMEMobjpool *was = pool;

	pool = other_pool;
	other_pool = was;
	root = pmemobj_direct(pmemobj_root(pool, sizeof(*root)));
	if (!root)
		errx(1, "no root: %s", pmemobj_errormsg());
}

static PMEMobjpool *open_or_make(const char *path, size_t size)
{
	PMEMobjpool *opened = access(path, F_OK) ? pmemobj_create(path, LAYOUT, size, 0600) :
						   pmemobj_open(path, LAYOUT);

	if (!opened)
		errx(1, "%s: %s", path, pmemobj_errormsg());
	return opened;
}

void open_world(void)
{
	other_pool = open_or_make("first", 32 * MIB);
	pool = open_or_make("second", second_size);
	swap_pools();
}

void close_world(void)
{
	pmemobj_close(pool);
	pmemobj_close(other_pool);
}
