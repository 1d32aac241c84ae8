// SPDX-License-Identifier: MIT
/* What every call on a log does first and last. */
#include "nearpm/logs/call.h"
#include "nearpm/pool/registry.h"

struct guarded_call {
	int (*operation)(struct call *call);
	struct call *call;
};

static int run_guarded(void *argument)
{
	const struct guarded_call *guarded = argument;
	struct call *call = guarded->call;

	/* The log's entries are needed until an asynchronous commit has deleted it. */
	if (call->log->state == LOG_CLOSING) {
		int err = log_wait(call->pool, call->log);

		call->begun = err;
		if (err)
			return err;
	}
	return guarded->operation(call);
}

int call_on_log(int (*operation)(struct call *call), struct call *call)
{
	struct guarded_call guarded = { operation, call };
	struct pool *pool = call->pool;
	int err = pool_check_sound(pool);

	if (err)
		return err;
	err = pool_guard(pool, run_guarded, &guarded);
	if (err && call->begun)
		WRITE_ONCE(pool->failed, true);
	return err;
}

int call_run(int pool_id, int thread_id, int (*operation)(struct call *call), struct call *call)
{
	struct pool *pool = registry_get(pool_id);

	if (!pool)
		return -EBADF;
	if (pool->is_heap)
		return pm_fail(-EINVAL, "pool %d is a heap, whose logs are for nearpm_tx_begin()",
			       pool_id);
	if ((unsigned int)thread_id >= pool_geometry(pool)->log_count)
		return pm_fail(-EINVAL, "thread_id %d is out of range: the pool has %u logs",
			       thread_id, pool_geometry(pool)->log_count);
	call->pool = pool;
	call->log = &pool->logs->log[thread_id];
	return call_on_log(operation, call);
}

int call_join(struct call *call, enum log_state kind)
{
	static const char *const names[] = {
		[LOG_UNDO] = "an undo log",
		[LOG_CHECKPOINT] = "a checkpoint",
		[LOG_REDO] = "a redo log",
		[LOG_SHADOW] = "shadow pages",
		[LOG_APPLIED] = "a redo log that has been applied",
	};
	const struct log *log = call->log;

	if (log->state == LOG_IDLE || log->state == kind)
		return 0;
	return pm_fail(-EINVAL, "log %u holds %s: commit that first, or use another thread_id",
		       log->index, names[log->state]);
}

int call_offset(const struct call *call, u64 *offset)
{
	const struct pool *pool = call->pool;

	*offset = (uintptr_t)call->pointer - (uintptr_t)pool->mapping.base;
	/* A page that was switched may be in one of the spare frames. */
	if (nearpm_range_is_data(pool_geometry(pool), *offset, call->size) &&
	    (*offset >= pool->layout.user || *offset + call->size <= pool->layout.epochs))
		return 0;
	return pm_fail(-ERANGE, "%zu bytes at %p are outside the data of pool %d", call->size,
		       call->pointer, pool->id);
}
