// SPDX-License-Identifier: MIT
/*
 * Lends a transaction's log the heap's free units. A rollback must not write over its own
 * log, so no extent overlaps a saved range; only a range that strays outside its object could.
 */
#include "nearpm/heap/heap.h"
#include "nearpm/heap/log_growth.h"
#include "nearpm/logs/extent.h"

static bool is_in_the_way(struct log *log, u64 extent, u64 start, u64 end)
{
	return nearpm_ranges_overlap(extent, EXTENT_BYTES, start, end - start) ||
	       range_set_overlaps(&log->saved, extent, extent + EXTENT_BYTES);
}

/* All or none. Gives 1 if the heap has too few to lend. */
static int borrow(struct tx *tx, u64 count, u64 start, u64 end)
{
	struct space *space = &tx->heap->space;
	struct log *log = tx->log;
	u64 *extents;
	int err;

	if (tx->may_not_borrow || count > space->records.units ||
	    count > extents_possible(tx->heap->pool, log))
		return 1;
	err = extents_make_room(log, count) ?: range_set_reserve(&tx->borrowed, count);
	if (err)
		return err;
	extents = log->extents + log->extent_count;
	err = space_lend(space, count, extents);
	if (err)
		return err;

	for (u32 i = 0; i < count; i++) {
		if (is_in_the_way(log, extents[i], start, end)) {
			space_take_back(space, count, extents);
			return 1;
		}
	}
	for (u32 i = 0; i < count; i++)
		range_set_add(&tx->borrowed, extents[i], extents[i] + EXTENT_BYTES);
	log->extent_count += count;
	return 0;
}

int tx_grow_log(struct tx *tx, const struct log_need *need, u64 start, u64 end)
{
	const struct pool *pool = tx->heap->pool;
	struct log *log = tx->log;
	u64 lacking = extents_lacking(pool, log, need->bytes);
	/* One more entry wherever the log passes into the next extent. */
	int err = log_make_room(log, need->entries + need->bytes / (EXTENT_BYTES / 2) + 1);

	if (!err && range_set_overlaps(&tx->borrowed, start, end))
		err = 1;
	if (!err && lacking)
		err = borrow(tx, lacking, start, end);
	if (err <= 0)
		return err;
	/* With nothing to link, the last line can hold an entry. */
	if (!log->extent_count && log->tail + need->bytes == pool_geometry(pool)->log_size)
		return 0;
	return pm_fail(
		-ENOSPC,
		"log %u is full, and heap %d has no room for %ju more bytes of it; commit sooner, or create a larger heap or log_size",
		log->index, pool->id, (uintmax_t)need->bytes);
}

int tx_give_log(struct tx *tx, u64 offset, u64 size)
{
	const struct records *records = &tx->heap->space.records;
	u32 end = min_t(u32, unit_at(records, offset + size), records->units);
	struct log *log = tx->log;

	for (u32 unit = unit_at(records, offset + SPACE_UNIT - 1);
	     unit < end && extents_possible(tx->heap->pool, log); unit++) {
		u64 extent = unit_offset(records, unit);
		int err = extents_make_room(log, 1) ?: range_set_reserve(&tx->borrowed, 1);

		err = err ?: range_set_reserve(&tx->given, 1);
		if (err)
			return err;
		if (is_in_the_way(log, extent, 0, 0) ||
		    range_set_overlaps(&tx->borrowed, extent, extent + EXTENT_BYTES))
			continue;
		range_set_add(&tx->borrowed, extent, extent + EXTENT_BYTES);
		range_set_add(&tx->given, extent, extent + EXTENT_BYTES);
		log->extents[log->extent_count++] = extent;
	}
	return 0;
}

void tx_shrink_log(struct tx *tx)
{
	u64 *extents = tx->log->extents;
	u32 lent = 0;

	for (u32 i = 0; i < tx->log->extent_count; i++)
		if (!range_set_overlaps(&tx->given, extents[i], extents[i] + EXTENT_BYTES))
			extents[lent++] = extents[i];
	if (lent)
		space_take_back(&tx->heap->space, lent, extents);
	tx->log->extent_count = 0;
	range_set_clear(&tx->given);
	range_set_clear(&tx->borrowed);
}
