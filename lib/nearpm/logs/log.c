// SPDX-License-Identifier: MIT
/* The steps on a log that do not depend on what kind of entries it holds. */
#include <stdlib.h>

#include "nearpm/logs/extent.h"

int logs_alloc(struct pool *pool)
{
	u32 count = pool_geometry(pool)->log_count;
	size_t size = sizeof(struct log_set) + count * sizeof(struct log);

	pool->logs = aligned_alloc(NEARPM_LINE, size);
	if (!pool->logs)
		return pm_fail(-ENOMEM, "no memory for %u logs", count);
	memset(pool->logs, 0, size);
	for (u32 i = 0; i < count; i++)
		pool->logs->log[i].index = i;
	return 0;
}

void logs_free(struct pool *pool)
{
	for (u32 i = 0; i < pool_geometry(pool)->log_count; i++) {
		struct log *log = &pool->logs->log[i];

		free(log->ranges);
		free(log->extents);
		free(log->saved.nodes);
		free(log->seen.items);
		free(log->claimed_pages);
	}
	free(pool->logs->shadowed);
	free(pool->logs);
}

int log_grow_ranges(struct log *log, size_t needed)
{
	struct logged_range *ranges = reallocarray(log->ranges, 2 * needed, sizeof(*ranges));

	if (!ranges)
		return pm_fail(-ENOMEM, "no memory to track %zu logged ranges", needed);
	log->ranges = ranges;
	log->range_room = 2 * needed;
	return 0;
}

int log_admit(const struct pool *pool, struct log *log, const struct log_need *need)
{
	u32 room = pool_geometry(pool)->log_size - log->tail;

	if (need->bytes > room)
		return pm_fail(
			-ENOSPC,
			"log %u is full: %ju bytes do not fit in the %u left; commit sooner, or create the pool with a larger log_size",
			log->index, (uintmax_t)need->bytes, room);
	return log_make_room(log, need->entries);
}

int log_reserve(const struct pool *pool, struct log *log, u64 offset, size_t size, u32 extra)
{
	struct log_need need = { .bytes = extra };

	log_measure(pool, offset, size, &need);
	return log_admit(pool, log, &need);
}

int log_add_unlogged(const struct pool *pool, struct log *log, u64 offset, size_t size)
{
	int err = log_make_room(log, size / NEARPM_PAGE + 2);

	while (size && !err) {
		u32 piece = pool_piece_size(pool, offset, size);

		log->ranges[log->range_count++] =
			(struct logged_range){ .offset = offset, .size = piece };
		offset += piece;
		size -= piece;
	}
	return err;
}

/* Recovery stops at the first entry that is not whole, so an entry counts only with all before it. */
int log_settle(const struct pool *pool, struct log *log, size_t count)
{
	u32 end = count < log->range_count ? log->ranges[count].position : log->tail;
	int err = count ? device_wait_until(&pool->binding, &log->stream,
					    log->ranges[count - 1].mark) :
			  0;

	if (err || end <= log->settled)
		return err;
	if (pool->mapping.needs_msync)
		err = log_sync(pool, log, log->settled, end);
	log->settled = end;
	return err;
}

int log_persist_ranges(const struct pool *pool, struct log *log, bool async, enum route *route)
{
	int err = 0;

	*route = ROUTE_CPU;
	for (size_t i = 0; i < log->range_count && !err; i++) {
		const struct logged_range *range = &log->ranges[i];
		enum route way = log_route(pool, async, range->size);

		if (way == ROUTE_CPU && !pool->binding.is_recorded) {
			device_flush_here(&pool->binding, &log->stream, range->offset, range->size);
			continue;
		}
		if (way == ROUTE_UNITS)
			*route = way;
		err = device_submit(&pool->binding, &log->stream,
				    &(struct nearpm_command){ .opcode = NEARPM_OP_PERSIST,
							      .log = log->index,
							      .offset = range->offset,
							      .size = range->size },
				    way);
	}
	return err;
}

/* All go one way, since only that keeps overlapping ranges in order. */
int log_copy_out(const struct pool *pool, struct log *log, enum route route, bool newest_first)
{
	int err = 0;

	for (size_t i = 0; i < log->range_count && !err; i++) {
		const struct logged_range *range =
			&log->ranges[newest_first ? log->range_count - 1 - i : i];
		struct nearpm_command command = {
			.opcode = NEARPM_OP_APPLY_LOG,
			.log = log->index,
			.offset = range->offset,
			.size = range->size,
			.position = range->position,
		};

		/* To a unit, an extent is data like any other. */
		if (extent_holds(pool, range->position)) {
			command.opcode = NEARPM_OP_SHADOW_COPY;
			command.position = 0;
			command.source =
				log_place(pool, log, range->position) + sizeof(struct nearpm_entry);
		}
		err = device_submit(&pool->binding, &log->stream, &command, route);
	}
	return err;
}

int log_sync_ranges(const struct pool *pool, const struct log *log)
{
	u64 start = U64_MAX;
	u64 end = 0;

	if (!pool->mapping.needs_msync || !log->range_count)
		return 0;
	/* One msync over the whole span: each call waits for the disk, and clean pages cost nothing. */
	for (size_t i = 0; i < log->range_count; i++) {
		const struct logged_range *range = &log->ranges[i];

		start = min_t(u64, start, range->offset);
		end = max_t(u64, end, range->offset + range->size);
	}
	return pm_mapping_sync(&pool->mapping, start, end - start);
}

int log_close(const struct pool *pool, struct log *log, enum route route)
{
	struct nearpm_command command = {
		.opcode = NEARPM_OP_DELETE_LOG,
		.log = log->index,
		.generation = log->generation,
	};
	/* Otherwise the devices synchronize among themselves, and we need not wait. */
	bool we_wait = route == ROUTE_CPU || pool->binding.device->options.polled ||
		       pool->mapping.needs_msync;
	int err = device_wait_until(&pool->binding, &log->stream,
				    we_wait ? stream_mark(&log->stream) : 0);

	if (!err)
		err = log_sync_ranges(pool, log) ?:
			      device_submit(&pool->binding, &log->stream, &command, route);
	log->generation = nearpm_generation_next(log->generation);
	log->state = LOG_CLOSING;
	return err;
}

void log_reset(struct log *log)
{
	log->state = LOG_IDLE;
	log->range_count = 0;
	log->tail = log->settled = 0;
	range_set_clear(&log->saved);
	offset_map_clear(&log->seen);
}

void log_release_pages(const struct pool *pool, struct log *log, size_t count)
{
	while (log->claimed_count > count)
		smp_store_release(&pool->logs->shadowed[log->claimed_pages[--log->claimed_count]],
				  false);
}

int log_wait(const struct pool *pool, struct log *log)
{
	int err = device_finish(&pool->binding, &log->stream);

	if (err || log->state != LOG_CLOSING)
		return err;
	log_reset(log);
	if (pool->mapping.needs_msync)
		err = pm_mapping_sync(&pool->mapping,
				      nearpm_head_offset(pool_geometry(pool), log->index),
				      NEARPM_LINE);
	if (!err && log->claimed_count)
		log_release_pages(pool, log, 0);
	return err;
}
