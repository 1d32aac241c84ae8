/* SPDX-License-Identifier: MIT */
/* A pool whose data is a heap of objects. */
#ifndef NEARPM_HEAP_H
#define NEARPM_HEAP_H

#include <semaphore.h>

#include "nearpm/heap/root.h"
#include "nearpm/heap/tx.h"

struct heap {
	struct pool *pool;
	u64 serial; /* tells this opening from an earlier one with the same id */
	struct space space;
	struct root root;
	sem_t unclaimed;
	struct tx txs[];
};

/* Makes the zeros at @base an empty heap. */
void heap_format(struct pool *pool, char *base);
/* Where what that writes ends. */
u64 heap_records_end(struct pool *pool);
int heap_start(struct pool *pool);
/* Readies the logs for another recovery, when no thread of this process has one. */
void heap_reset_logs(struct heap *heap);
void heap_free(struct heap *heap);
struct heap *heap_find(int pool_id);
int heap_id_of(nearpm_oid oid);
int heap_check_range(const struct heap *heap, nearpm_oid oid, size_t size);

static inline nearpm_oid heap_oid(const struct heap *heap, u64 offset)
{
	return ((u64)heap->pool->id << 32) + offset;
}

static inline u64 heap_offset(const struct heap *heap, nearpm_oid oid)
{
	return oid - heap_oid(heap, 0);
}

static inline bool heap_holds(const struct heap *heap, u64 offset, u64 size)
{
	return offset >= heap->space.records.first_unit &&
	       nearpm_range_is_data(pool_geometry(heap->pool), offset, size);
}

#endif /* NEARPM_HEAP_H */
