// SPDX-License-Identifier: MIT
/*
 * Begins and ends transactions. Nested ones share the outermost one's log, and an abort
 * is passed outwards by each pmemobj_tx_end(), until the outermost rolls back.
 */
#include <stdarg.h>
#include <stdlib.h>

#include "pmemobj/stages.h"

THREAD_LOCAL struct thread_tx thread_tx;

static pthread_key_t exit_key;

static int grow(void *items, size_t *room, size_t item_size, size_t needed)
{
	void *grown;

	memcpy(&grown, items, sizeof(grown));
	grown = reallocarray(grown, 2 * needed, item_size);
	if (!grown)
		return pm_fail(-ENOMEM, "no memory for the transaction");
	memcpy(items, &grown, sizeof(grown));
	*room = 2 * needed;
	return 0;
}

#define reserve(array, needed)      \
	((needed) <= (array).room ? \
		 0 :                \
		 grow(&(array).items, &(array).room, sizeof(*(array).items), needed))

int stages_reserve_stores(size_t more)
{
	return reserve(thread_tx.volatile_stores, thread_tx.volatile_stores.count + more);
}

void stages_misused(const char *function)
{
	if (!thread_tx.pop)
		obj_fatal("%s called outside of transaction", function);
	if (!thread_tx.pool)
		obj_fatal("%s called after the transaction's pool was closed, or after a fork()",
			  function);
	obj_fatal("%s called in invalid stage %d", function, thread_tx.stage);
}

void stages_lose_pool(const struct obj_pool *pool)
{
	if (pool != thread_tx.pool)
		return;
	thread_tx.pool = NULL;
	thread_tx.tx = NULL;
	thread_tx.locks.count = 0;
}

static struct frame *innermost(void)
{
	return &thread_tx.frames.items[thread_tx.frames.count - 1];
}

static void call_back(void)
{
	if (thread_tx.callback && thread_tx.frames.count == 1)
		thread_tx.callback(thread_tx.pop, thread_tx.stage, thread_tx.callback_argument);
}

static int take_lock(enum pobj_tx_param type, void *lock)
{
	size_t count = thread_tx.locks.count;
	int err;

	for (size_t i = 0; i < count; i++)
		if (thread_tx.locks.items[i].lock == lock)
			return 0;
	if (type != TX_PARAM_MUTEX && type != TX_PARAM_RWLOCK)
		return pm_fail(-EINVAL, "Unrecognized lock type");
	err = reserve(thread_tx.locks, count + 1) ?: reserve(thread_tx.lock_offsets, count + 1);
	if (err)
		return err;
	err = type == TX_PARAM_MUTEX ? pmemobj_mutex_lock(thread_tx.pop, lock) :
				       pmemobj_rwlock_wrlock(thread_tx.pop, lock);
	if (err)
		return pm_fail_system(-err, "cannot take the transaction's lock");
	thread_tx.locks.items[thread_tx.locks.count++] = (struct held_lock){ lock, type };
	return 0;
}

static void release_locks(void)
{
	while (thread_tx.locks.count) {
		const struct held_lock *held = &thread_tx.locks.items[--thread_tx.locks.count];

		if (held->type == TX_PARAM_MUTEX)
			pmemobj_mutex_unlock(thread_tx.pop, held->lock);
		else
			pmemobj_rwlock_unlock(thread_tx.pop, held->lock);
	}
}

static int compare_offsets(const void *a, const void *b)
{
	return (*(const u64 *)a > *(const u64 *)b) - (*(const u64 *)a < *(const u64 *)b);
}

static struct tx *give_up_log(void)
{
	struct tx *tx = thread_tx.tx;

	thread_tx.tx = NULL;
	return tx;
}

/* A saved range may hold one of the transaction's locks, on which others may be waiting by now. */
static void roll_back(void)
{
	u64 *offsets = thread_tx.lock_offsets.items;
	size_t count = thread_tx.locks.count;

	for (size_t i = 0; i < count; i++)
		offsets[i] = offset_in(thread_tx.pool, thread_tx.locks.items[i].lock);
	if (count) {
		qsort(offsets, count, sizeof(*offsets), compare_offsets);
		tx_abort_sparing(give_up_log(), offsets, count);
	} else {
		tx_abort(give_up_log());
	}
	owner_release(thread_tx.pool, &thread_tx.hold);
}

static int commit(void)
{
	int err = tx_save_stores(log_for(TX_LOG_TYPE_INTENT));

	if (err)
		return err;
	err = tx_commit(give_up_log());
	owner_release(thread_tx.pool, &thread_tx.hold);
	return err;
}

static void abort_with(int error)
{
	thread_tx.stage = TX_STAGE_ONABORT;
	if (thread_tx.frames.count == 1 && thread_tx.tx)
		roll_back();
	errno = thread_tx.error = error;
	call_back();
	if (innermost()->jumps)
		longjmp(innermost()->way_out, error);
}

int stages_abort(int err)
{
	abort_with(obj_errno(err));
	return errno = obj_errno(err);
}

int stages_fail(int err, u64 flags)
{
	if (flags & POBJ_FLAG_TX_NO_ABORT || innermost()->on_failure == POBJ_TX_FAILURE_RETURN)
		return errno = obj_errno(err);
	return stages_abort(err);
}

static void end_thread(void *unused __always_unused)
{
	const struct obj_pool *pool = thread_tx.pool ? pool_around(thread_tx.pop) : NULL;

	if (pool && pool->run == thread_tx.run) {
		if (thread_tx.tx)
			roll_back();
		release_locks();
	}
	free(thread_tx.frames.items);
	free(thread_tx.locks.items);
	free(thread_tx.lock_offsets.items);
	free(thread_tx.volatile_stores.items);
	thread_tx = (struct thread_tx){ 0 };
}

static void in_child(void)
{
	stages_lose_pool(thread_tx.pool);
}

__attribute__((constructor(102))) static void watch_threads(void)
{
	if (pthread_key_create(&exit_key, end_thread) || pthread_atfork(NULL, NULL, in_child))
		obj_fatal("cannot arrange to drop a transaction when its thread ends or forks");
}

/* After a failure the transaction has no log, and must be aborted. */
static int begin_outermost(PMEMobjpool *pop)
{
	struct obj_pool *pool = pool_of(pop);
	u32 logs = pool_geometry(pool->heap->pool)->log_count;
	int err = owner_hold(pool, &thread_tx.hold);

	if (!err)
		thread_tx.tx = tx_claim_among(pool->heap, ATOMIC_LOGS, logs - ATOMIC_LOGS,
					      &thread_tx.last_log);
	thread_tx.pop = pop;
	thread_tx.pool = pool;
	thread_tx.run = pool->run;
	thread_tx.user_data = NULL;
	thread_tx.volatile_stores.count = 0;
	memset(thread_tx.fixed_log, 0, sizeof(thread_tx.fixed_log));
	return err;
}

static void push_frame(jmp_buf way_out)
{
	size_t depth = thread_tx.frames.count;
	struct frame *frame;

	if ((!thread_tx.frames.room && pthread_setspecific(exit_key, &thread_tx)) ||
	    reserve(thread_tx.frames, depth + 1))
		obj_fatal("no memory to begin a transaction");
	frame = &thread_tx.frames.items[thread_tx.frames.count++];
	frame->on_failure = depth ? frame[-1].on_failure : POBJ_TX_FAILURE_ABORT;
	frame->jumps = way_out;
	if (way_out)
		memcpy(frame->way_out, way_out, sizeof(jmp_buf));
}

static void set_callback(pmemobj_tx_callback callback, void *argument)
{
	if (thread_tx.callback &&
	    (thread_tx.callback != callback || thread_tx.callback_argument != argument))
		obj_fatal("transaction callback is already set");
	thread_tx.callback = callback;
	thread_tx.callback_argument = argument;
}

int pmemobj_tx_begin(PMEMobjpool *pop, jmp_buf way_out, ...)
{
	enum pobj_tx_param type;
	va_list params;
	int err = 0;

	if (thread_tx.stage == TX_STAGE_NONE && !thread_tx.frames.count) {
		err = begin_outermost(pop);
	} else {
		working();
		if (pop != thread_tx.pop)
			return stages_abort(
				pm_fail(-EINVAL, "nested transaction for different pool"));
	}
	push_frame(way_out);
	thread_tx.error = 0;
	thread_tx.stage = TX_STAGE_WORK;

	va_start(params, way_out);
	while (!err && (type = va_arg(params, enum pobj_tx_param)) != TX_PARAM_NONE) {
		if (type == TX_PARAM_CB) {
			pmemobj_tx_callback callback = va_arg(params, pmemobj_tx_callback);

			set_callback(callback, va_arg(params, void *));
		} else {
			err = take_lock(type, va_arg(params, void *));
		}
	}
	va_end(params);
	return err ? stages_abort(err) : 0;
}

int pmemobj_tx_xlock(enum pobj_tx_param type, void *lock, uint64_t flags)
{
	int err;

	working();
	err = check_flags(flags, POBJ_XLOCK_VALID_FLAGS) ?: take_lock(type, lock);
	return err ? stages_fail(err, flags) : 0;
}

int pmemobj_tx_lock(enum pobj_tx_param type, void *lock)
{
	return pmemobj_tx_xlock(type, lock, POBJ_XLOCK_NO_ABORT);
}

void pmemobj_tx_abort(int error)
{
	working();
	error = error ?: ECANCELED;
	pm_fail_system(-error, "explicit transaction abort");
	abort_with(error);
}

void pmemobj_tx_commit(void)
{
	working();
	call_back();
	/* The callback has aborted it, with nowhere to jump to. */
	if (thread_tx.stage != TX_STAGE_WORK)
		return;
	if (thread_tx.frames.count == 1) {
		int err = commit();

		if (err) {
			stages_abort(err);
			return;
		}
		actions_store_volatile(thread_tx.pool, thread_tx.volatile_stores.items,
				       thread_tx.volatile_stores.count);
	}
	thread_tx.stage = TX_STAGE_ONCOMMIT;
	call_back();
}

static void enter_finally(void)
{
	thread_tx.stage = TX_STAGE_FINALLY;
	call_back();
}

void pmemobj_tx_process(void)
{
	if (thread_tx.stage == TX_STAGE_WORK)
		pmemobj_tx_commit();
	else if (thread_tx.stage == TX_STAGE_FINALLY)
		thread_tx.stage = TX_STAGE_NONE;
	else if (thread_tx.stage != TX_STAGE_NONE)
		enter_finally();
	else
		stages_misused(__func__);
}

static void end_outermost(void)
{
	pmemobj_tx_callback callback = thread_tx.callback;

	release_locks();
	thread_tx.pop = NULL;
	thread_tx.pool = NULL;
	thread_tx.stage = TX_STAGE_NONE;
	thread_tx.callback = NULL;
	/* It may begin another transaction. libpmemobj gives it no pool either. */
	if (callback)
		callback(NULL, TX_STAGE_NONE, thread_tx.callback_argument);
}

int pmemobj_tx_end(void)
{
	int error = thread_tx.error;

	if (thread_tx.stage == TX_STAGE_WORK || !thread_tx.frames.count)
		stages_misused(__func__);
	if (thread_tx.stage == TX_STAGE_ONCOMMIT || thread_tx.stage == TX_STAGE_ONABORT)
		enter_finally();
	if (!--thread_tx.frames.count) {
		end_outermost();
		return error;
	}
	thread_tx.stage = TX_STAGE_WORK;
	if (error)
		abort_with(error);
	return error;
}

enum pobj_tx_stage pmemobj_tx_stage(void)
{
	return thread_tx.stage;
}

int pmemobj_tx_errno(void)
{
	return thread_tx.error;
}

void pmemobj_tx_set_user_data(void *data)
{
	if (!thread_tx.pop)
		stages_misused(__func__);
	thread_tx.user_data = data;
}

void *pmemobj_tx_get_user_data(void)
{
	if (!thread_tx.pop)
		stages_misused(__func__);
	return thread_tx.user_data;
}

void pmemobj_tx_set_failure_behavior(enum pobj_tx_failure_behavior behavior)
{
	working();
	innermost()->on_failure = behavior;
}

enum pobj_tx_failure_behavior pmemobj_tx_get_failure_behavior(void)
{
	working();
	return innermost()->on_failure;
}
