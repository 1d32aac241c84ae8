// SPDX-License-Identifier: MIT
/*
 * The blocks that a transaction allocates and frees. Either logs the block's mark
 * without a fence, since the mark changes only at commit. A new block is not logged
 * at all: until the commit nothing durable refers to it.
 */
#include "nearpm/heap/tx_steps.h"
#include "nearpm/logs/undo.h"

/* So few changes are quicker to search than to enter in a map. */
#define CHANGES_SEARCHED 8

/* It zeroes the call's size of a new block. */
static int note_change(struct call *call)
{
	static const struct log_need mark = { NEARPM_LINE, 1 };
	const struct change *change = call->source;
	const struct block *block = &change->block;
	struct tx *tx = tx_of(call);
	int err = grow(&tx->changes, sizeof(*change), tx->change_count, &tx->change_room);

	if (err)
		return err;
	err = range_set_reserve(&tx->log->saved, 1) ?:
						      make_room(tx, &mark, block->mark_offset,
								block->mark_offset + block->mark_size);
	err = err ?: undo_save(call, NEARPM_OP_UNDO_LOG, block->mark_offset, block->mark_size);
	if (err)
		return err;
	tx->changes[tx->change_count++] = *change;
	if (change->used) {
		range_set_add(&tx->log->saved, block->offset, block->offset + change->used);
		memset(pool_at(call->pool, block->offset), 0, call->size);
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
	if (err == -ENOMEM && tx->log->extent_count && space_could_hold(space, size))
		return pm_fail(
			-ENOSPC,
			"heap %d has no room for %zu bytes beside this transaction's log; commit sooner",
			tx->heap->pool->id, size);
	if (err)
		return err;
	err = run(tx, note_change, &(struct call){ .source = &change, .size = size });
	if (err)
		space_release(space, &change.block);
	*offset = change.block.offset;
	return err;
}

int tx_adopt(struct tx *tx, const struct block *block, size_t used)
{
	return run(tx, note_change,
		   &(struct call){ .source = &(struct change){ *block, .used = used } });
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

static int find_block(struct tx *tx, u64 offset, struct block *block, struct change **earlier)
{
	int err = find_change(tx, offset, earlier);

	if (err || !*earlier)
		return err ?: space_find(&tx->heap->space, offset, block);
	*block = (*earlier)->block;
	if ((*earlier)->freed)
		return pm_fail(-EINVAL,
			       "this transaction has already freed the object at offset %#jx",
			       (uintmax_t)offset);
	return 0;
}

int tx_find(struct tx *tx, u64 offset, struct block *block)
{
	struct change *earlier;

	return find_block(tx, offset, block, &earlier);
}

int tx_free(struct tx *tx, u64 offset)
{
	struct change change = { .freed = true }, *earlier;
	int err = find_block(tx, offset, &change.block, &earlier);

	if (err || !earlier)
		return err ?: run(tx, note_change, &(struct call){ .source = &change });
	earlier->freed = true;
	return 0;
}

/* To the call's answer, from its source or else from zeros. */
static int copy_in_pool(struct call *call)
{
	call->begun = true;
	if (call->source)
		memcpy(call->answer, call->source, call->size);
	else
		memset(call->answer, 0, call->size);
	return 0;
}

static int move(struct tx *tx, u64 *offset, size_t kept, size_t size)
{
	const struct pool *pool = tx->heap->pool;
	u64 moved;
	int err = tx_alloc(tx, size, &moved);

	if (err)
		return err;
	err = run(tx, copy_in_pool, &(struct call){ .source = pool_at(pool, *offset), .size = kept, .answer = pool_at(pool, moved) }) ?:
		      tx_free(tx, *offset);
	if (err)
		tx->changes[tx->change_count - 1].freed = true;
	else
		*offset = moved;
	return err;
}

int tx_realloc(struct tx *tx, u64 *offset, size_t old_size, size_t size)
{
	struct block block;
	int err = tx_find(tx, *offset, &block);

	if (err)
		return err;
	if (old_size > block.size)
		return pm_fail(-ERANGE, "the object at offset %#jx has at most %ju bytes, not %zu",
			       (uintmax_t)*offset, (uintmax_t)block.size, old_size);
	if (!size || size > block.size || space_round_up(size) != block.size)
		return move(tx, offset, min_t(size_t, old_size, size), size);
	if (size <= old_size)
		return 0;
	return tx_add(tx, *offset + old_size, size - old_size) ?:
								 run(tx, copy_in_pool,
								     &(struct call){ .size = size - old_size,
										     .answer = pool_at(tx->heap->pool, *offset + old_size) });
}
