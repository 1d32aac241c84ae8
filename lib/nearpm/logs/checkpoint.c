// SPDX-License-Identifier: MIT
/*
 * Checkpointing: an undo log that lasts for an epoch and saves each range once.
 * Its first entry saves the count of epochs, so the count moves with the data.
 */
#include "nearpm/logs/checkpoint.h"
#include "nearpm/logs/gaps.h"

static u64 epoch_offset(const struct call *call)
{
	return call->pool->layout.epochs + (u64)call->log->index * NEARPM_LINE;
}

static u64 *epoch_of(const struct call *call)
{
	return pool_at(call->pool, epoch_offset(call));
}

int checkpoint_begin(struct call *call)
{
	if (call->log->state != LOG_IDLE)
		return 0;
	return undo_save(call, NEARPM_OP_CHECKPOINT, epoch_offset(call), sizeof(u64));
}

static int save(struct call *call, const struct gap *gap)
{
	struct log_need need = { 0 };
	int err;

	if (call->log->state == LOG_IDLE)
		log_measure(call->pool, epoch_offset(call), sizeof(u64), &need);
	err = log_measure_gaps(call, *gap, &need) ?: log_admit(call->pool, call->log, &need);
	return err ?: checkpoint_begin(call) ?: undo_save_gaps(call, NEARPM_OP_CHECKPOINT, *gap);
}

static int create(struct call *call)
{
	struct log *log = call->log;
	struct gap gap;
	u64 offset;
	int err = call_offset(call, &offset) ?: call_join(call, LOG_CHECKPOINT);

	if (err)
		return err;
	gap = log_first_gap(log, offset, call->size);
	err = gap.size ? save(call, &gap) : 0;
	if (err)
		return err;
	call->begun = true;
	return call->async ? 0 : log_settle(call->pool, log, log->range_count);
}

int NearPM_ckpoint_create(int pool_id, int thread_id, const void *old_data_ptr, size_t size)
{
	return call_run(pool_id, thread_id, create,
			&(struct call){ .pointer = old_data_ptr, .size = size });
}

int nearpm_ckpoint_create_async(int pool_id, int thread_id, const void *old_data_ptr, size_t size)
{
	return call_run(pool_id, thread_id, create,
			&(struct call){ .pointer = old_data_ptr, .size = size, .async = true });
}

int checkpoint_commit(struct call *call)
{
	int err = log_settle(call->pool, call->log, 1);

	if (err)
		return err;
	++*epoch_of(call);
	return undo_commit(call);
}

static int read_epoch(struct call *call)
{
	*(uint64_t *)call->answer = *epoch_of(call);
	return 0;
}

int nearpm_ckpoint_epoch(int pool_id, int thread_id, uint64_t *epoch)
{
	if (!epoch)
		return pm_fail(-EINVAL, "the place for the epoch is NULL");
	return call_run(pool_id, thread_id, read_epoch, &(struct call){ .answer = epoch });
}
