// SPDX-License-Identifier: MIT
/* The life of a heap, and the calls on one that need no transaction. */
#include <stdlib.h>
#include <sys/uio.h>

#include "common/persist.h"
#include "nearpm/heap/heap.h"
#include "nearpm/logs/extent.h"
#include "nearpm/pool/registry.h"

static_assert(SPACE_UNIT == EXTENT_BYTES, "a log borrows whole units");

static void lay_out(struct space *space, struct pool *pool)
{
	space_init(space, pool, pool->layout.user + sizeof(struct root_record));
}

void heap_format(struct pool *pool, char *base)
{
	struct space space;

	root_format(pool, base);
	lay_out(&space, pool);
	space_format(&space, (u64 *)(base + space.words));
}

int heap_start(struct pool *pool)
{
	static u64 serials; /* under the registry's lock */
	u32 logs = pool_geometry(pool)->log_count;
	size_t size = sizeof(struct heap) + logs * sizeof(struct tx);
	struct heap *heap = aligned_alloc(NEARPM_LINE, size);

	if (!heap)
		return pm_fail(-ENOMEM, "no memory for the heap");
	pool->heap = memset(heap, 0, size);
	heap->pool = pool;
	heap->serial = ++serials;
	pthread_mutex_init(&heap->root.lock, NULL);
	sem_init(&heap->unclaimed, 0, logs);
	for (u32 i = 0; i < logs; i++)
		heap->txs[i] = (struct tx){ .heap = heap, .log = &pool->logs->log[i] };

	lay_out(&heap->space, pool);
	pool->logs->first_extent = heap->space.first_unit;
	pool->logs->lendable = heap->space.units;
	if (!heap->space.units)
		return pm_fail(-EINVAL, "a heap with these logs needs at least %ju bytes",
			       (uintmax_t)heap->space.first_unit + SPACE_UNIT);
	return 0;
}

void heap_free(struct heap *heap)
{
	for (u32 i = 0; i < pool_geometry(heap->pool)->log_count; i++) {
		free(heap->txs[i].changes);
		free(heap->txs[i].change_at.items);
		free(heap->txs[i].borrowed.nodes);
	}
	space_destroy(&heap->space);
	free(heap);
}

struct heap *heap_find(int pool_id)
{
	const struct pool *pool = registry_get(pool_id);

	if (pool && !pool->heap)
		pm_fail(-EINVAL, "pool %d is not a heap: make it with nearpm_heap_create()",
			pool_id);
	return pool ? pool->heap : NULL;
}

int heap_check_range(const struct heap *heap, nearpm_oid oid, size_t size)
{
	if ((int)(oid >> 32) != heap->pool->id)
		return pm_fail(oid ? -EXDEV : -EINVAL,
			       "object %#jx is not in heap %d, and a transaction covers one heap",
			       (uintmax_t)oid, heap->pool->id);
	if (!heap_holds(heap, (u32)oid, size))
		return pm_fail(-ERANGE, "%zu bytes of object %#jx are outside its heap", size,
			       (uintmax_t)oid);
	return 0;
}

static int flush_range(void *argument)
{
	const struct iovec *range = argument;

	pm_flush(range->iov_base, range->iov_len);
	pm_drain();
	return 0;
}

int nearpm_persist(nearpm_oid oid, size_t size)
{
	const struct heap *heap = heap_find(oid >> 32);
	int err = heap ? heap_check_range(heap, oid, size) : -EBADF;

	err = err   ?:
		      pool_guard(heap->pool, flush_range,
				 &(struct iovec){ pool_at(heap->pool, (u32)oid), size });
	return err ?: pm_mapping_sync(&heap->pool->mapping, (u32)oid, size);
}

int nearpm_heap_get_info(int pool_id, struct nearpm_heap_info *info)
{
	struct heap *heap = heap_find(pool_id);

	if (!heap)
		return -EBADF;
	if (!info || info->struct_size < sizeof(*info))
		return pm_fail(-EINVAL, "set struct_size to sizeof(struct nearpm_heap_info)");
	*info = (struct nearpm_heap_info){ sizeof(*info),
					   .total_bytes = (u64)heap->space.units * SPACE_UNIT };
	return space_count(&heap->space, &info->objects, &info->used_bytes) ?: root_check(heap);
}
