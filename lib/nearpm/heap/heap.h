/* SPDX-License-Identifier: MIT */
/*
 * A pool whose data is a heap of objects, and its transactions.
 * Functions that return int give a negative errno, and record a message.
 */
#ifndef NEARPM_HEAP_H
#define NEARPM_HEAP_H

#include <semaphore.h>

#include "nearpm/pool/pool.h"
#include "nearpm/heap/space.h"

/* An offset has 32 bits. */
#define HEAP_MAX_SIZE (1ull << 32)

#define HEAP_ROOT_DAMAGED U64_MAX

/* The first line of the heap. Transactions change it like any object. */
struct heap_root {
	u64 offset;
	u64 size;
	u32 reserved[11];
	u32 checksum; /* from version 2 */
};

/* A block that a transaction allocates, frees, or both. */
struct change {
	struct block block;
	u32 used; /* the bytes that were asked for, or 0 if it is an older block */
	bool freed;
};

/* There is one for each log. It belongs to the thread that has claimed it. */
struct tx {
	bool claimed;
	struct heap *heap;
	struct log *log;
	struct change *changes;
	size_t change_count;
	size_t change_room;
	struct offset_map change_at; /* by offset, from 1; brought up to date by a free */
	struct range_set borrowed; /* the log's extents */
} __attribute__((aligned(NEARPM_LINE)));

struct heap {
	struct pool *pool;
	u64 serial; /* tells this opening from an earlier one with the same id */
	struct space space;
	u64 root; /* its offset, 0, or HEAP_ROOT_DAMAGED */
	u64 root_size; /* 0 until the root has passed its checks */
	pthread_mutex_t root_lock; /* nobody waits for a log while holding it */
	sem_t unclaimed;
	struct tx txs[];
};

/* heap.c */
/* Makes the zeros at @base an empty heap. */
void heap_format(struct pool *pool, char *base);
int heap_start(struct pool *pool);
/* After recovery, inside a guard. */
void heap_note_root(struct heap *heap);
void heap_free(struct heap *heap);
struct heap *heap_find(int pool_id);
int heap_check_range(const struct heap *heap, nearpm_oid oid, size_t size);
int heap_check_not_root(const struct heap *heap, u64 offset);

/* heap_log.c */
/* Makes room in the transaction's log for @need, which is to save the bytes from @start to @end. */
int tx_grow_log(struct tx *tx, const struct log_need *need, u64 start, u64 end);
/* Once the log has been deleted. */
void tx_shrink_log(struct tx *tx);

/* heap_tx.c */
struct tx *tx_claim(struct heap *heap, bool may_wait);
int tx_add(struct tx *tx, u64 offset, size_t size);
int tx_alloc(struct tx *tx, size_t size, u64 *offset);
int tx_free(struct tx *tx, u64 offset);
/* These give the transaction up, whatever comes of them. */
int tx_commit(struct tx *tx);
int tx_abort(struct tx *tx);

/* heap_calls.c */
bool thread_is_in_tx(void);

/* translate.c: under the registry's lock */
void translation_add(const struct pool *pool);
void translation_remove(const struct pool *pool);
bool translation_slot_is_free(int pool_id);

static inline nearpm_oid heap_oid(const struct heap *heap, u64 offset)
{
	return (u64)heap->pool->id << 32 | offset;
}

static inline bool heap_holds(const struct heap *heap, u64 offset, u64 size)
{
	return offset >= heap->space.first_unit &&
	       nearpm_range_is_data(pool_geometry(heap->pool), offset, size);
}

#endif /* NEARPM_HEAP_H */
