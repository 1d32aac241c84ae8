// SPDX-License-Identifier: MIT
/* Finds an open pool by its address or by an oid, without a lock. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/observer.h"
#include "pmemobj/pools.h"

/* Programs have the code that reads these two. Each close makes every thread's cache stale. */
int _pobj_cache_invalidate;
__thread struct _pobj_pcache _pobj_cached_pool;

/* A search must not touch a pool that another thread may be closing, hence the copies. */
static struct slot {
	char *base;
	u64 size;
	u64 uuid;
	struct obj_pool *pool; /* stored last, and cleared first */
} slots[NEARPM_RING_MAX_POOLS];

static unsigned int slots_used;
static THREAD_LOCAL unsigned int last; /* the slot that this thread last found */

/* The caller keeps other changes out. */
void pools_add(struct obj_pool *pool)
{
	struct slot *slot = slots;

	while (slot->pool)
		if (++slot == slots + ARRAY_SIZE(slots))
			obj_fatal("too many pools are open, with those from before a fork()");
	WRITE_ONCE(slot->base, pool->base);
	WRITE_ONCE(slot->size, pool->size);
	WRITE_ONCE(slot->uuid, pool->uuid);
	smp_store_release(&slot->pool, pool);
	if (slot == slots + slots_used)
		smp_store_release(&slots_used, slots_used + 1);
}

static void empty_slot(struct slot *slot)
{
	WRITE_ONCE(slot->pool, NULL);
	WRITE_ONCE(slot->base, NULL);
	WRITE_ONCE(slot->size, 0);
	WRITE_ONCE(slot->uuid, 0);
	__atomic_fetch_add(&_pobj_cache_invalidate, 1, __ATOMIC_SEQ_CST);
}

void pools_remove(const struct obj_pool *pool)
{
	for (unsigned int i = 0; i < slots_used; i++)
		if (slots[i].pool == pool)
			empty_slot(&slots[i]);
}

void pools_for_each(void (*visit)(struct obj_pool *pool))
{
	for (unsigned int i = 0; i < slots_used; i++)
		if (slots[i].pool)
			visit(slots[i].pool);
}

static bool slot_holds(const struct slot *slot, const void *address)
{
	return (uintptr_t)address - (uintptr_t)READ_ONCE(slot->base) < READ_ONCE(slot->size);
}

struct obj_pool *pool_around(const void *address)
{
	unsigned int used = smp_load_acquire(&slots_used), at = last;

	for (unsigned int tried = 0; tried < used; tried++, at = at + 1 < used ? at + 1 : 0) {
		struct obj_pool *pool = smp_load_acquire(&slots[at].pool);

		/* The slot may have passed to another pool between the two looks. */
		if (pool && slot_holds(&slots[at], address) && pool == READ_ONCE(slots[at].pool)) {
			last = at;
			return pool;
		}
	}
	return NULL;
}

struct obj_pool *pool_with_uuid(u64 uuid)
{
	unsigned int used = smp_load_acquire(&slots_used);

	for (unsigned int i = 0; i < used && uuid; i++)
		if (READ_ONCE(slots[i].uuid) == uuid)
			return smp_load_acquire(&slots[i].pool);
	return NULL;
}

void obj_fatal(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("libnearpm-pmemobj: ", stderr);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
	va_end(args);
	abort();
}

struct obj_pool *pool_of(const PMEMobjpool *pop)
{
	struct obj_pool *pool;

	if (pop && READ_ONCE(slots[last].base) == (const char *)pop)
		return slots[last].pool;
	pool = pool_around(pop);
	if (!pool)
		obj_fatal("no pool is open at %p", pop);
	return pool;
}

PMEMobjpool *pmemobj_pool_by_ptr(const void *address)
{
	const struct obj_pool *pool = pool_around(address);

	return pool ? pop_of(pool) : NULL;
}

static void translate_again(const void *oid)
{
	pmemobj_pool_by_oid(*(const PMEMoid *)oid);
}

/* A stale cache makes the program's inline pmemobj_direct() call us the next time too. */
static __attribute__((noinline)) void observe(PMEMoid oid)
{
	if (pm_observe_id((oid.pool_uuid_lo << 32) + oid.off, translate_again, &oid))
		_pobj_cached_pool.invalidate = READ_ONCE(_pobj_cache_invalidate) - 1;
}

PMEMobjpool *pmemobj_pool_by_oid(PMEMoid oid)
{
	const struct obj_pool *pool = pool_with_uuid(oid.pool_uuid_lo);

	if (pm_ids_are_observed() && pool)
		observe(oid);
	return pool ? pop_of(pool) : NULL;
}

void *pmemobj_direct(PMEMoid oid)
{
	return pmemobj_direct_inline(oid);
}

PMEMoid pmemobj_oid(const void *address)
{
	const struct obj_pool *pool = pool_around(address);

	return pool ? (PMEMoid){ pool->uuid, offset_in(pool, address) } : OID_NULL;
}

void pmemobj_set_user_data(PMEMobjpool *pop, void *data)
{
	pool_of(pop)->user_data = data;
}

void *pmemobj_get_user_data(PMEMobjpool *pop)
{
	return pool_of(pop)->user_data;
}
