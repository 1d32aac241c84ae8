// SPDX-License-Identifier: MIT
/* Ending a transaction of any kind, and waiting for its asynchronous calls. */
#include "nearpm/logs/checkpoint.h"
#include "nearpm/logs/commit.h"
#include "nearpm/logs/redo.h"
#include "nearpm/logs/shadow.h"
#include "nearpm/logs/undo.h"

static int submit_commit(struct call *call)
{
	switch (call->log->state) {
	case LOG_UNDO:
		return undo_commit(call);
	case LOG_CHECKPOINT:
		return checkpoint_commit(call);
	case LOG_REDO:
	case LOG_APPLIED:
		return redo_commit(call);
	case LOG_SHADOW:
		return shadow_commit(call);
	default:
		return 0;
	}
}

int commit_log(struct call *call)
{
	int err;

	call->begun = true;
	err = submit_commit(call);
	return err || call->async ? err : log_wait(call->pool, call->log);
}

int NearPM_commit_log(int pool_id, int thread_id)
{
	return call_run(pool_id, thread_id, commit_log, &(struct call){ 0 });
}

int nearpm_commit_log_async(int pool_id, int thread_id)
{
	return call_run(pool_id, thread_id, commit_log, &(struct call){ .async = true });
}

static bool saves_old_bytes(const struct log *log)
{
	return log->state == LOG_UNDO || log->state == LOG_CHECKPOINT;
}

int abort_log(struct call *call)
{
	struct log *log = call->log;
	int err = 0;

	if (log->state == LOG_APPLIED)
		return pm_fail(
			-EINVAL,
			"the redo log of thread_id %u has been applied, so it can only be committed",
			log->index);

	call->begun = true;
	if (saves_old_bytes(log)) {
		err = undo_roll_back(call->pool, log);
	} else if (log->state != LOG_IDLE) {
		log->range_count = 0;
		err = log_close(call->pool, log, ROUTE_CPU);
	}
	return err ?: log_wait(call->pool, log);
}

int nearpm_abort_log(int pool_id, int thread_id)
{
	return call_run(pool_id, thread_id, abort_log, &(struct call){ 0 });
}

static int end_epoch(struct call *call)
{
	int err = call_join(call, LOG_CHECKPOINT) ?: log_make_room(call->log, 1);

	return err ?: checkpoint_begin(call) ?: commit_log(call);
}

int nearpm_ckpoint_end(int pool_id, int thread_id)
{
	return call_run(pool_id, thread_id, end_epoch, &(struct call){ 0 });
}

static int restore_epoch(struct call *call)
{
	return call_join(call, LOG_CHECKPOINT) ?: abort_log(call);
}

int nearpm_ckpoint_restore(int pool_id, int thread_id)
{
	return call_run(pool_id, thread_id, restore_epoch, &(struct call){ 0 });
}

static int wait_for_all(struct call *call)
{
	struct log *log = call->log;

	call->begun = true;
	return saves_old_bytes(log) ? log_settle(call->pool, log, log->range_count) :
				      log_wait(call->pool, log);
}

int nearpm_wait(int pool_id, int thread_id)
{
	return call_run(pool_id, thread_id, wait_for_all, &(struct call){ 0 });
}

/* The ring holds no more than its slots, so this is true of all but the newest ranges. */
static bool has_left_ring(const struct call *call, const struct logged_range *range)
{
	return range->mark + call->pool->binding.device->queue.slot_count <=
	       stream_mark(&call->log->stream);
}

/* Settling the ranges that have left the ring waits for no unit, and bounds the search. */
static int wait_for_range(struct call *call)
{
	struct log *log = call->log;
	u64 offset;
	int err = call_offset(call, &offset);

	if (err || !saves_old_bytes(log))
		return err ?: wait_for_all(call);

	call->begun = true;
	for (size_t count = log->range_count;
	     count && log->ranges[count - 1].position >= log->settled; count--) {
		const struct logged_range *range = &log->ranges[count - 1];

		if (has_left_ring(call, range) ||
		    nearpm_ranges_overlap(offset, call->size, range->offset, range->size))
			return log_settle(call->pool, log, count);
	}
	return 0;
}

int nearpm_wait_range(int pool_id, int thread_id, const void *data_ptr, size_t size)
{
	return call_run(pool_id, thread_id, wait_for_range,
			&(struct call){ .pointer = data_ptr, .size = size });
}
