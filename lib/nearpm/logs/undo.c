// SPDX-License-Identifier: MIT
/*
 * Undo logging. Two orders make it crash-consistent: an entry is durable
 * before the caller can store to its range, and the ranges are durable before
 * their log is deleted. The deletion is the commit point.
 */
#include "common/persist.h"
#include "nearpm/logs/extent.h"
#include "nearpm/logs/undo.h"

int undo_save(struct call *call, enum nearpm_opcode opcode, u64 offset, size_t size)
{
	enum route route = log_route(call->pool, call->async, size);
	struct log *log = call->log;

	call->begun = true;
	log->state = opcode == NEARPM_OP_CHECKPOINT ? LOG_CHECKPOINT : LOG_UNDO;
	if (route == ROUTE_CPU && log->state == LOG_UNDO && !log->extent_count && size &&
	    device_can_stage(&call->pool->binding, size) &&
	    pool_piece_size(call->pool, offset, size) == size) {
		const struct nearpm_entry entry =
			log_next_entry(log, NEARPM_ENTRY_UNDO, offset, size);

		device_stage_entry(&call->pool->binding, &log->stream, &entry, log->index,
				   log->tail);
		log_add_range(log, offset, size);
		return 0;
	}
	while (size) {
		struct nearpm_command command = {
			.opcode = opcode,
			.log = log->index,
			.offset = offset,
			.size = pool_piece_size(call->pool, offset, size),
			.position = log->tail,
			.generation = log->generation,
			.settled = log->settled,
		};
		int err = 0;

		if (log->extent_count)
			command.size = extent_fit(call->pool, log, command.size);
		if (extent_holds(call->pool, log->tail))
			extent_save(call->pool, log, offset, command.size);
		else
			err = device_submit(&call->pool->binding, &log->stream, &command, route);
		if (err)
			return err;
		log_add_range(log, offset, command.size);
		offset += command.size;
		size -= command.size;
	}
	return 0;
}

static int create(struct call *call)
{
	u64 offset;
	int err = call_offset(call, &offset) ?: call_join(call, LOG_UNDO);

	if (err || !call->size)
		return err;
	err = log_reserve(call->pool, call->log, offset, call->size, 0) ?:
		      undo_save(call, NEARPM_OP_UNDO_LOG, offset, call->size);
	if (err || call->async)
		return err;
	return log_settle(call->pool, call->log, call->log->range_count);
}

int NearPM_undolog_create(int pool_id, int thread_id, const void *old_data_ptr, size_t size)
{
	return call_run(pool_id, thread_id, create,
			&(struct call){ .pointer = old_data_ptr, .size = size });
}

int nearpm_undolog_create_async(int pool_id, int thread_id, const void *old_data_ptr, size_t size)
{
	return call_run(pool_id, thread_id, create,
			&(struct call){ .pointer = old_data_ptr, .size = size, .async = true });
}

int undo_commit(struct call *call)
{
	enum route route;

	return log_persist_ranges(call->pool, call->log, call->async, &route) ?:
		       log_close(call->pool, call->log, route);
}

/* Newest first, so that a range that was logged twice ends up with its oldest bytes. */
int undo_roll_back(const struct pool *pool, struct log *log)
{
	return log_settle(pool, log, log->range_count)		?:
		       log_copy_out(pool, log, ROUTE_CPU, true) ?:
								  log_close(pool, log, ROUTE_CPU);
}

static void restore_sparing(const struct pool *pool, const struct log *log,
			    const struct logged_range *range, const u64 *offsets, size_t count)
{
	u64 saved = log_place(pool, log, range->position) + sizeof(struct nearpm_entry);
	u64 at = range->offset, end = at + range->size;

	for (size_t i = 0; at < end; i++) {
		u64 stop = i < count ? min_t(u64, offsets[i], end) : end;

		if (stop > at)
			pm_copy(pool_at(pool, at), pool_at(pool, saved + at - range->offset),
				stop - at);
		at = max_t(u64, at, stop + NEARPM_LINE);
	}
}

int undo_roll_back_sparing(const struct pool *pool, struct log *log, const u64 *offsets,
			   size_t count)
{
	int err = log_settle(pool, log, log->range_count);

	if (err)
		return err;
	for (size_t i = log->range_count; i--;)
		restore_sparing(pool, log, &log->ranges[i], offsets, count);
	log->stream.undrained = true;
	return log_close(pool, log, ROUTE_CPU);
}
