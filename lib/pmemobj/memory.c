// SPDX-License-Identifier: MIT
/* Flushes, fences and copies. Where a pool needs msync, a flush includes it. */
#include "common/persist.h"
#include "pmemobj/memory.h"

/* From this size a copy goes past the caches, unless the caller says which way. */
#define STREAMED_FROM 256

static void sync_range(const struct obj_pool *pool, const void *address, size_t size)
{
	const struct pm_mapping *mapping = &pool->heap->pool->mapping;
	u64 offset = offset_in(pool, address);

	if (!mapping->needs_msync || !size)
		return;
	/* libpmemobj persists any address, whichever pool it is given. */
	if (offset >= pool->size) {
		pool = pool_around(address);
		if (!pool)
			return;
		mapping = &pool->heap->pool->mapping;
		offset = offset_in(pool, address);
	}
	pm_drain();
	if (pm_mapping_sync(mapping, offset, min_t(u64, size, pool->size - offset)))
		obj_fatal("%s", pm_error_message());
}

static void flush(const struct obj_pool *pool, const void *address, size_t size)
{
	pm_flush(address, size);
	sync_range(pool, address, size);
}

void obj_persist(const struct obj_pool *pool, const void *address, size_t size)
{
	flush(pool, address, size);
	pm_drain();
}

void pmemobj_persist(PMEMobjpool *pop, const void *address, size_t size)
{
	obj_persist(pool_of(pop), address, size);
}

void pmemobj_flush(PMEMobjpool *pop, const void *address, size_t size)
{
	flush(pool_of(pop), address, size);
}

void pmemobj_drain(PMEMobjpool *pop __always_unused)
{
	pm_drain();
}

int pmemobj_xflush(PMEMobjpool *pop, const void *address, size_t size, unsigned int flags)
{
	if (flags & ~PMEMOBJ_F_RELAXED)
		return obj_result(pm_fail(-EINVAL, "invalid flags %#x", flags));
	flush(pool_of(pop), address, size);
	return 0;
}

int pmemobj_xpersist(PMEMobjpool *pop, const void *address, size_t size, unsigned int flags)
{
	if (pmemobj_xflush(pop, address, size, flags))
		return -1;
	pm_drain();
	return 0;
}

static bool is_streamed(size_t size, unsigned int flags)
{
	if (flags & (PMEMOBJ_F_MEM_NONTEMPORAL | PMEMOBJ_F_MEM_WC))
		return true;
	return size >= STREAMED_FROM && !(flags & (PMEMOBJ_F_MEM_TEMPORAL | PMEMOBJ_F_MEM_WB));
}

static void *finish(const struct obj_pool *pool, void *to, size_t size, unsigned int flags)
{
	sync_range(pool, to, size);
	if (!(flags & PMEMOBJ_F_MEM_NODRAIN))
		pm_drain();
	return to;
}

void *pmemobj_memcpy(PMEMobjpool *pop, void *to, const void *from, size_t size, unsigned int flags)
{
	const struct obj_pool *pool = pool_of(pop);

	if (flags & PMEMOBJ_F_MEM_NOFLUSH)
		return memmove(to, from, size);
	if (nearpm_ranges_overlap((uintptr_t)to, size, (uintptr_t)from, size))
		pm_flush(memmove(to, from, size), size);
	else if (is_streamed(size, flags))
		pm_write(to, from, size);
	else
		pm_copy(to, from, size);
	return finish(pool, to, size, flags);
}

void *pmemobj_memmove(PMEMobjpool *pop, void *to, const void *from, size_t size, unsigned int flags)
{
	return pmemobj_memcpy(pop, to, from, size, flags);
}

void *pmemobj_memcpy_persist(PMEMobjpool *pop, void *to, const void *from, size_t size)
{
	return pmemobj_memcpy(pop, to, from, size, 0);
}

void *pmemobj_memset(PMEMobjpool *pop, void *to, int byte, size_t size, unsigned int flags)
{
	const struct obj_pool *pool = pool_of(pop);

	memset(to, byte, size);
	if (flags & PMEMOBJ_F_MEM_NOFLUSH)
		return to;
	pm_flush(to, size);
	return finish(pool, to, size, flags);
}

void *pmemobj_memset_persist(PMEMobjpool *pop, void *to, int byte, size_t size)
{
	return pmemobj_memset(pop, to, byte, size, 0);
}
