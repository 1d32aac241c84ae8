// SPDX-License-Identifier: MIT
/* The life of a heap, and the calls on one that need no transaction. */
#include <stdlib.h>
#include <sys/uio.h>

#include "common/persist.h"
#include "nearpm/heap/heap.h"
#include "nearpm/logs/extent.h"
#include "nearpm/pool/registry.h"

static_assert(SPACE_UNIT == EXTENT_BYTES, "a log borrows whole units");

static u64 space_start(const struct pool *pool)
{
	return pool->layout.user + sizeof(struct root_record);
}

void heap_format(struct pool *pool, char *base)
{
	struct records records;

	root_format(pool, base);
	records_init(&records, pool, space_start(pool));
	records_format(&records, (u64 *)(base + records.words));
}

u64 heap_records_end(struct pool *pool)
{
	struct records records;

	records_init(&records, pool, space_start(pool));
	return records.first_unit;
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

	space_init(&heap->space, pool, space_start(pool));
	pool->logs->first_extent = heap->space.records.first_unit;
	pool->logs->lendable = heap->space.records.units;
	if (!heap->space.records.units)
		return pm_fail(-EINVAL, "a heap with these logs needs at least %ju bytes",
			       (uintmax_t)heap->space.records.first_unit + SPACE_UNIT);
	return 0;
}

void heap_reset_logs(struct heap *heap)
{
	for (u32 i = 0; i < pool_geometry(heap->pool)->log_count; i++) {
		struct tx *tx = &heap->txs[i];
		struct log *log = tx->log;

		/* By a thread from before a fork(), which may have been growing the arrays. */
		if (tx->claimed) {
			*tx = (struct tx){ .heap = heap, .log = log };
			*log = (struct log){ .index = i };
		}
		log_reset(log);
		log->extent_count = 0;
		log->stream.batch = (struct batch){ 0 };
	}
}

void heap_free(struct heap *heap)
{
	for (u32 i = 0; i < pool_geometry(heap->pool)->log_count; i++) {
		free(heap->txs[i].changes);
		free(heap->txs[i].late);
		free(heap->txs[i].change_at.items);
		free(heap->txs[i].borrowed.nodes);
		free(heap->txs[i].given.nodes);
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

int heap_id_of(nearpm_oid oid)
{
	const struct pool *pool = registry_find_owner(oid >> 32);

	return pool ? pool->id : (int)(oid >> 32);
}

int heap_check_range(const struct heap *heap, nearpm_oid oid, size_t size)
{
	if (!pool_has_id(heap->pool, oid >> 32))
		return pm_fail(oid ? -EXDEV : -EINVAL,
			       "object %#jx is not in heap %d, and a transaction covers one heap",
			       (uintmax_t)oid, heap->pool->id);
	if (!heap_holds(heap, heap_offset(heap, oid), size))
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
	const struct heap *heap = heap_find(heap_id_of(oid));
	int err = heap ? heap_check_range(heap, oid, size) : -EBADF;

	err = err   ?:
		      pool_guard(
			      heap->pool, flush_range,
			      &(struct iovec){ pool_at(heap->pool, heap_offset(heap, oid)), size });
	return err ?: pm_mapping_sync(&heap->pool->mapping, heap_offset(heap, oid), size);
}

int nearpm_heap_get_info(int pool_id, struct nearpm_heap_info *info)
{
	struct heap *heap = heap_find(pool_id);
	struct usage usage = { 0 };
	int err;

	if (!heap)
		return -EBADF;
	if (!info || info->struct_size < sizeof(*info))
		return pm_fail(-EINVAL, "set struct_size to sizeof(struct nearpm_heap_info)");
	err = space_count(&heap->space, &usage);
	*info = (struct nearpm_heap_info){ sizeof(*info), usage.blocks, usage.bytes,
					   space_bytes(&heap->space) };
	return err ?: root_check(heap);
}
