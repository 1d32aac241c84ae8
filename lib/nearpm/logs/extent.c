// SPDX-License-Identifier: MIT
/* Finds and writes the entries of a log that has outgrown its own place. */
#include <stdlib.h>

#include "common/observer.h"
#include "nearpm/devices/memory.h"
#include "nearpm/logs/extent.h"

/* An extent loses a line to its link, and at most one to an entry that was cut in two. */
#define EXTENT_YIELD (EXTENT_BYTES - 2 * NEARPM_LINE)

static u32 extent_index(const struct pool *pool, u32 position)
{
	return (position - pool_geometry(pool)->log_size) / EXTENT_BYTES;
}

u64 log_place(const struct pool *pool, const struct log *log, u32 position)
{
	const struct nearpm_geometry *geometry = pool_geometry(pool);

	if (!extent_holds(pool, position))
		return nearpm_log_offset(geometry, log->index) + position;
	return log->extents[extent_index(pool, position)] +
	       (position - geometry->log_size) % EXTENT_BYTES;
}

/*
 * Logs take turns at a unit, and may have the same generation. Their usual seeds
 * for one of its lines differ by whole pages or not at all, so the index parts them.
 */
u32 log_seed(const struct pool *pool, const struct log *log, u32 position)
{
	return nearpm_entry_seed(pool_geometry(pool), log->index, position) +
	       (extent_holds(pool, position) ? log->index : 0);
}

/* One msync over the whole span, as for a log's ranges. */
int log_sync(const struct pool *pool, const struct log *log, u32 start, u32 end)
{
	u64 lowest = U64_MAX, highest = 0;

	while (start < end) {
		u32 stop = min_t(u32, end, extent_link_position(pool, start) + NEARPM_LINE);
		u64 place = log_place(pool, log, start);

		lowest = min_t(u64, lowest, place);
		highest = max_t(u64, highest, place + stop - start);
		start = stop;
	}
	return highest ? pm_mapping_sync(&pool->mapping, lowest, highest - lowest) : 0;
}

u32 extents_possible(const struct pool *pool, const struct log *log)
{
	/* An entry has taken the place of the link, when there was no unit to borrow. */
	if (!log->extent_count && extent_holds(pool, log->tail))
		return 0;
	return extent_index(pool, U32_MAX) - log->extent_count;
}

u64 extents_lacking(const struct pool *pool, const struct log *log, u64 bytes)
{
	u32 room = extent_link_position(pool, log->tail) - log->tail;
	u64 needed = extent_holds(pool, log->tail) ? extent_index(pool, log->tail) + 1 : 0;

	if (bytes > room)
		needed += DIV_ROUND_UP(bytes - room, EXTENT_YIELD);
	return needed > log->extent_count ? needed - log->extent_count : 0;
}

int extents_make_room(struct log *log, u32 more)
{
	u32 needed = log->extent_count + more;
	u64 *extents;

	if (needed <= log->extent_room)
		return 0;
	extents = reallocarray(log->extents, 2 * needed, sizeof(*extents));
	if (!extents)
		return pm_fail(-ENOMEM, "no memory to track %u extents of a log", needed);
	log->extents = extents;
	log->extent_room = 2 * needed;
	return 0;
}

static void write_entry(const struct pool *pool, struct log *log, enum nearpm_entry_type type,
			u64 offset, u32 size)
{
	const struct nearpm_entry entry = log_next_entry(log, type, offset, size);
	u64 base = pool->binding.target.base;
	struct nearpm_unit unit;

	unit.memory = &local_memory_ops;
	log->stream.undrained = true;
	/* It cannot fail: a fault leaves through the caller's guard. */
	nearpm_unit_put_entry(&unit, &entry, base + log_place(pool, log, log->tail),
			      log_seed(pool, log, log->tail), base + offset);
}

u32 extent_fit(const struct pool *pool, struct log *log, u32 size)
{
	u32 room = extent_link_position(pool, log->tail) - log->tail;

	if (!room) {
		write_entry(pool, log, NEARPM_ENTRY_LINK,
			    log_place(pool, log, log->tail + NEARPM_LINE), 0);
		log->tail += NEARPM_LINE;
		room = EXTENT_BYTES - NEARPM_LINE;
	}
	return min_t(u32, size, room - sizeof(struct nearpm_entry) - sizeof(u32));
}

void extent_save(const struct pool *pool, struct log *log, u64 offset, u32 size)
{
	WRITE_ONCE(log->stream.cpu_commands, log->stream.cpu_commands + 1);
	PM_STEP(PM_SAVE, pool_at(pool, offset), size,
		write_entry(pool, log, NEARPM_ENTRY_UNDO, offset, size));
}
