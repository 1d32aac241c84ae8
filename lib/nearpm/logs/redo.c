// SPDX-License-Identifier: MIT
/*
 * Redo logging. The entries are durable before the seal, which is the commit
 * point; the seal is durable before any range changes; and the ranges are
 * durable before the log is deleted. Recovery applies a sealed log again.
 */
#include "nearpm/logs/redo.h"

#define SEAL_BYTES NEARPM_LINE

static int write_entry(const struct pool *pool, struct log *log, enum nearpm_entry_type type,
		       u64 offset, const void *bytes, u32 size)
{
	const struct nearpm_entry entry = log_next_entry(log, type, offset, size);

	return device_write_entry(&pool->binding, &log->stream, &entry, log->index, log->tail,
				  bytes);
}

int redo_append(const struct pool *pool, struct log *log, u64 offset, const void *bytes,
		size_t size)
{
	for (size_t done = 0; done < size;) {
		u32 piece = pool_piece_size(pool, offset + done, size - done);
		int err = write_entry(pool, log, NEARPM_ENTRY_REDO, offset + done,
				      (const char *)bytes + done, piece);

		if (err)
			return err;
		log_add_range(log, offset + done, piece);
		log->state = LOG_REDO;
		done += piece;
	}
	return 0;
}

static int add(struct call *call)
{
	u64 offset;
	int err = call_offset(call, &offset) ?: call_join(call, LOG_REDO);

	if (err || !call->size)
		return err;
	if (!call->source)
		return pm_fail(-EINVAL, "the new data is NULL");
	err = log_reserve(call->pool, call->log, offset, call->size, SEAL_BYTES);
	if (err)
		return err;
	call->begun = true;
	return redo_append(call->pool, call->log, offset, call->source, call->size);
}

int nearpm_redolog_add(int pool_id, int thread_id, void *data_ptr, const void *new_data,
		       size_t size)
{
	return call_run(pool_id, thread_id, add,
			&(struct call){ .pointer = data_ptr, .size = size, .source = new_data });
}

static const void *log_start(const struct call *call)
{
	return pool_at(call->pool, nearpm_log_offset(pool_geometry(call->pool), call->log->index));
}

static int describe(struct call *call)
{
	call->pointer = log_start(call);
	call->size = call->log->tail;
	return call_join(call, LOG_REDO);
}

const void *nearpm_redolog_get(int pool_id, int thread_id, size_t *size)
{
	struct call call = { 0 };
	int err = call_run(pool_id, thread_id, describe, &call);

	if (size)
		*size = err ? 0 : call.size;
	return err ? NULL : call.pointer;
}

static int seal(const struct pool *pool, struct log *log)
{
	int err = log_settle(pool, log, log->range_count) ?:
			  write_entry(pool, log, NEARPM_ENTRY_SEAL, 0, log, 0);

	log->tail += SEAL_BYTES;
	log->state = LOG_APPLIED;
	return err ?: log_settle(pool, log, log->range_count);
}

static enum route route_of(const struct call *call)
{
	return log_route(call->pool, call->async, call->log->tail);
}

static int seal_and_copy(struct call *call)
{
	call->begun = true;
	return seal(call->pool, call->log) ?:
		       log_copy_out(call->pool, call->log, route_of(call), false);
}

static int apply(struct call *call)
{
	int err = call_join(call, LOG_REDO);

	if (err)
		return err;
	if (call->pointer != log_start(call) || call->size != call->log->tail)
		return pm_fail(
			-EINVAL,
			"%zu bytes at %p are not the redo log of thread_id %u: pass what nearpm_redolog_get() gives",
			call->size, call->pointer, call->log->index);
	return call->size ? seal_and_copy(call) ?: log_wait(call->pool, call->log) : 0;
}

int NearPM_applylog(int pool_id, int thread_id, const void *redolog_ptr, size_t size)
{
	return call_run(pool_id, thread_id, apply,
			&(struct call){ .pointer = redolog_ptr, .size = size });
}

int redo_commit(struct call *call)
{
	int err = call->log->state == LOG_REDO ? seal_and_copy(call) : 0;

	return err ?: log_close(call->pool, call->log, route_of(call));
}
