// SPDX-License-Identifier: MIT
/*
 * A heap's transactions, on undo logs. Allocating or freeing logs the block's mark
 * without a fence, since the mark changes only at commit. A new block is not logged
 * at all: until the commit nothing durable refers to it.
 */
#include <stdlib.h>

#include "nearpm/heap/heap.h"
#include "nearpm/heap/log_growth.h"
#include "nearpm/logs/commit.h"
#include "nearpm/logs/gaps.h"

/* So few changes are quicker to search than to enter in a map. */
#define CHANGES_SEARCHED 8

struct tx *tx_claim(struct heap *heap, bool may_wait)
{
	static _Thread_local u32 last __attribute__((tls_model("initial-exec")));
	u32 logs = pool_geometry(heap->pool)->log_count;

	while (may_wait ? sem_wait(&heap->unclaimed) : sem_trywait(&heap->unclaimed)) {
		if (!may_wait) {
			pm_fail(-EBUSY,
				"heap %d has no log free for a second transaction of this thread",
				heap->pool->id);
			return NULL;
		}
	}
	for (;; last++) {
		last = last < logs ? last : 0;
		if (!__atomic_exchange_n(&heap->txs[last].claimed, true, __ATOMIC_ACQUIRE))
			return &heap->txs[last];
	}
}

static int run(struct tx *tx, int (*operation)(struct call *call), struct call *call)
{
	call->pool = tx->heap->pool;
	call->log = tx->log;
	return call_on_log(operation, call);
}

static struct tx *tx_of(const struct call *call)
{
	return &call->pool->heap->txs[call->log->index];
}

static inline int make_room(struct tx *tx, const struct log_need *need, u64 start, u64 end)
{
	/* A line is kept for a link. */
	if (tx->log->tail + need->bytes < pool_geometry(tx->heap->pool)->log_size)
		return log_make_room(tx->log, need->entries);
	return tx_grow_log(tx, need, start, end);
}

static int add(struct call *call)
{
	const struct gap *gap = call->source;
	struct log_need need = { 0 };
	int err = log_measure_gaps(call, *gap, &need) ?:
			  make_room(tx_of(call), &need, gap->offset, gap->end);

	err = err ?: undo_save_gaps(call, NEARPM_OP_UNDO_LOG, *gap);
	return err ?: log_settle(call->pool, call->log, call->log->range_count);
}

int tx_add(struct tx *tx, u64 offset, size_t size)
{
	struct gap gap = log_first_gap(tx->log, offset, size);

	return gap.size ? run(tx, add, &(struct call){ .source = &gap }) : 0;
}

static int note_change(struct call *call)
{
	static const struct log_need mark = { NEARPM_LINE, 1 };
	const struct change *change = call->source;
	const struct block *block = &change->block;
	struct tx *tx = tx_of(call);
	int err;

	if (tx->change_count == tx->change_room) {
		struct change *changes =
			reallocarray(tx->changes, 2 * tx->change_room + 8, sizeof(*changes));

		if (!changes)
			return pm_fail(-ENOMEM, "no memory to track %zu objects", tx->change_count);
		tx->changes = changes;
		tx->change_room = 2 * tx->change_room + 8;
	}
	err = range_set_reserve(&tx->log->saved, 1) ?:
						      make_room(tx, &mark, block->mark_offset,
								block->mark_offset + block->mark_size);
	err = err ?: undo_save(call, NEARPM_OP_UNDO_LOG, block->mark_offset, block->mark_size);
	if (err)
		return err;
	tx->changes[tx->change_count++] = *change;
	if (change->used) {
		range_set_add(&tx->log->saved, block->offset, (u64)block->offset + change->used);
		memset(pool_at(call->pool, block->offset), 0, change->used);
	}
	return 0;
}

int tx_alloc(struct tx *tx, size_t size, u64 *offset)
{
	struct space *space = &tx->heap->space;
	struct change change = { .used = size };
	int err = size ? space_reserve(space, size, &change.block) :
			 pm_fail(-EINVAL, "an object cannot have 0 bytes");

	/* A commit may well make room, which is what ENOSPC tells a caller. */
	if (err == -ENOMEM && tx->log->extent_count && size <= (u64)space->units * SPACE_UNIT)
		return pm_fail(
			-ENOSPC,
			"heap %d has no room for %zu bytes beside this transaction's log; commit sooner",
			tx->heap->pool->id, size);
	if (err)
		return err;
	err = run(tx, note_change, &(struct call){ .source = &change });
	if (err)
		space_release(space, &change.block);
	*offset = change.block.offset;
	return err;
}

/* Sets @change to NULL if the transaction has neither allocated nor freed that block. */
static int find_change(struct tx *tx, u64 offset, struct change **change)
{
	struct offset_map *map = &tx->change_at;
	size_t number = tx->change_count;

	if (number <= CHANGES_SEARCHED) {
		while (number && tx->changes[number - 1].block.offset != offset)
			number--;
	} else {
		int err = offset_map_reserve(map, tx->change_count - map->count);

		if (err)
			return err;
		for (size_t i = map->count; i < tx->change_count; i++)
			offset_map_put(map, tx->changes[i].block.offset, i + 1);
		number = offset_map_get(map, offset);
	}
	*change = number ? &tx->changes[number - 1] : NULL;
	return 0;
}

int tx_free(struct tx *tx, u64 offset)
{
	struct change change = { .freed = true }, *earlier;
	int err = find_change(tx, offset, &earlier);

	if (err)
		return err;
	if (!earlier)
		return space_find(&tx->heap->space, offset, &change.block) ?:
			       run(tx, note_change, &(struct call){ .source = &change });
	if (earlier->freed)
		return pm_fail(-EINVAL,
			       "this transaction has already freed the object at offset %#jx",
			       (uintmax_t)offset);
	earlier->freed = true;
	return 0;
}

static int mark_and_commit(struct call *call)
{
	const struct tx *tx = tx_of(call);
	int err;

	call->begun = true;
	err = log_settle(call->pool, call->log, call->log->range_count);
	for (size_t i = 0; i < tx->change_count && !err; i++) {
		const struct change *change = &tx->changes[i];
		const struct block *block = &change->block;

		memcpy(pool_at(call->pool, block->mark_offset), &block->mark[!change->freed],
		       block->mark_size);
		if (!change->freed)
			err = log_add_unlogged(call->pool, call->log, block->offset, change->used);
	}
	return err ?: commit_log(call);
}

/* A block can be handed out again only once no log can bring it back, or lies in it. */
static int finish(struct tx *tx, int err, bool committed)
{
	for (size_t i = 0; i < tx->change_count && !err; i++)
		if (committed ? tx->changes[i].freed : tx->changes[i].used)
			space_release(&tx->heap->space, &tx->changes[i].block);
	if (tx->log->extent_count && !err)
		tx_shrink_log(tx);
	tx->change_count = 0;
	offset_map_clear(&tx->change_at);
	/* The log does so itself, unless the pool has failed. */
	range_set_clear(&tx->log->saved);
	__atomic_store_n(&tx->claimed, false, __ATOMIC_RELEASE);
	sem_post(&tx->heap->unclaimed);
	return err;
}

int tx_commit(struct tx *tx)
{
	return finish(tx, run(tx, mark_and_commit, &(struct call){ 0 }), true);
}

int tx_abort(struct tx *tx)
{
	return finish(tx, run(tx, abort_log, &(struct call){ 0 }), false);
}
