// SPDX-License-Identifier: MIT
/* Each thread's current transaction, however deeply it is nested, and the calls that use it. */
#include "nearpm/heap/heap.h"
#include "nearpm/pool/registry.h"

static _Thread_local struct {
	int pool_id;
	u64 serial;
	unsigned int depth;
	struct tx *tx; /* NULL once it has been aborted */
	nearpm_oid dropped; /* a store that found the log full, and has not been made since */
	bool heedless; /* another was dropped after that one */
} current __attribute__((tls_model("initial-exec")));

/* A transaction is gone if its heap has been closed, as in a child of fork(). */
static bool thread_is_in_tx(void)
{
	const struct pool *pool = current.depth ? registry_find(current.pool_id) : NULL;

	if (!pool || !pool->heap || pool->heap->serial != current.serial)
		current.depth = 0;
	return current.depth;
}

static int check_in_tx(void)
{
	return thread_is_in_tx() ?
		       0 :
		       pm_fail(-EINVAL, "this thread has no transaction: call nearpm_tx_begin()");
}

static int check_running(void)
{
	int err = check_in_tx();

	if (!err && !current.tx)
		return pm_fail(-ECANCELED, "a nested transaction has aborted this one");
	return err;
}

static pthread_key_t exit_key;
static int exit_key_error;

static void abort_at_exit(void *unused __always_unused)
{
	if (thread_is_in_tx() && current.tx)
		tx_abort(current.tx);
	current.depth = 0;
	/* Another key's destructor may begin a transaction, which must set ours again. */
	current.serial = 0;
}

__attribute__((constructor(101))) static void make_exit_key(void)
{
	exit_key_error = pthread_key_create(&exit_key, abort_at_exit);
}

int nearpm_tx_begin(int pool_id)
{
	struct heap *heap = heap_find(pool_id);

	if (!heap)
		return registry_find(pool_id) ? -EINVAL : -EBADF;
	if (thread_is_in_tx()) {
		int err = check_running();

		if (!err && pool_id != current.pool_id)
			return pm_fail(
				-EXDEV,
				"this thread's transaction is on heap %d, and a transaction covers one heap",
				current.pool_id);
		current.depth += !err;
		return err;
	}

	if (!current.serial && (exit_key_error || pthread_setspecific(exit_key, &current)))
		return pm_fail(-ENOMEM,
			       "cannot arrange to abort a transaction when its thread ends");
	current.tx = tx_claim(heap, true);
	current.pool_id = pool_id;
	current.serial = heap->serial;
	current.depth = 1;
	current.dropped = 0;
	current.heedless = false;
	return 0;
}

static u64 offset_of(nearpm_oid oid)
{
	return heap_offset(current.tx->heap, oid);
}

int nearpm_tx_add_range(nearpm_oid oid, size_t size)
{
	int err = check_running() ?: heap_check_range(current.tx->heap, oid, size);

	return err ?: tx_add(current.tx, offset_of(oid), size);
}

/*
 * After ENOSPC a caller may commit what it has, as one does that works in batches. One that
 * goes on to lose a second store is not looking, and its commit would be half a transaction.
 */
int nearpm_tx_prepare_store(nearpm_oid oid, size_t size)
{
	int err = nearpm_tx_add_range(oid, size);

	if (err == -ENOSPC) {
		current.heedless |= current.dropped && current.dropped != oid;
		current.dropped = oid;
	} else if (!err && current.dropped == oid) {
		current.dropped = 0;
	}
	return err;
}

static int alloc(size_t size, nearpm_oid *oid)
{
	u64 offset;
	int err = check_running() ?: tx_alloc(current.tx, size, &offset);

	*oid = err ? 0 : heap_oid(current.tx->heap, offset);
	return err;
}

nearpm_oid nearpm_tx_alloc(size_t size)
{
	nearpm_oid oid;

	alloc(size, &oid);
	return oid;
}

static int check_freeable(nearpm_oid oid)
{
	return heap_check_range(current.tx->heap, oid, 1) ?:
		       root_forbid_free(current.tx->heap, offset_of(oid));
}

int nearpm_tx_free(nearpm_oid oid)
{
	int err = check_running();

	if (err || !oid)
		return err;
	return check_freeable(oid) ?: tx_free(current.tx, offset_of(oid));
}

static int resize(nearpm_oid *oid, size_t old_size, size_t size)
{
	int err = check_running();
	u64 offset;

	if (err || !*oid)
		return err ?: alloc(size, oid);
	offset = offset_of(*oid);
	err = check_freeable(*oid) ?: tx_realloc(current.tx, &offset, old_size, size);
	*oid = heap_oid(current.tx->heap, offset);
	return err;
}

nearpm_oid nearpm_tx_realloc(nearpm_oid oid, size_t old_size, size_t size)
{
	return resize(&oid, old_size, size) ? 0 : oid;
}

int nearpm_tx_commit(void)
{
	int err = check_running();

	if (!current.depth || --current.depth || err)
		return err;
	if (!current.heedless)
		return tx_commit(current.tx);
	return tx_abort(current.tx) ?:
				      pm_fail(-ECANCELED,
					      "the transaction was aborted: it went on after a store had failed with ENOSPC");
}

int nearpm_tx_abort(void)
{
	struct tx *tx = current.tx;
	int err = check_in_tx();

	if (err)
		return err;
	current.depth--;
	current.tx = NULL;
	return tx ? tx_abort(tx) : 0;
}

/* Logs @place if it is in the transaction's heap. */
static int prepare_place(const nearpm_oid *place)
{
	const struct heap *heap = current.tx->heap;
	u64 offset = (uintptr_t)place - (uintptr_t)heap->pool->mapping.base;

	return heap_holds(heap, offset, sizeof(*place)) ?
		       tx_add(current.tx, offset, sizeof(*place)) :
		       0;
}

/* A failure has changed nothing, so it need not abort an outer transaction. */
static int end_with(int err, nearpm_oid *place, nearpm_oid oid)
{
	if (!err)
		*place = oid;
	return nearpm_tx_commit() ?: err;
}

static int no_place(void)
{
	return pm_fail(-EINVAL, "the place for the object's id is NULL");
}

int nearpm_alloc(int pool_id, nearpm_oid *place, size_t size)
{
	nearpm_oid oid = 0;
	int err = place ? nearpm_tx_begin(pool_id) : no_place();

	if (err)
		return err;
	err = prepare_place(place) ?: alloc(size, &oid);
	return end_with(err, place, oid);
}

int nearpm_realloc(int pool_id, nearpm_oid *place, size_t old_size, size_t size)
{
	int err = place ? nearpm_tx_begin(pool_id) : no_place();
	nearpm_oid oid;

	if (err)
		return err;
	oid = *place;
	err = prepare_place(place) ?: resize(&oid, old_size, size);
	return end_with(err, place, oid);
}

int nearpm_free(nearpm_oid *place)
{
	int err;

	if (!place || !*place)
		return 0;
	err = nearpm_tx_begin(heap_id_of(*place));
	return err ?: end_with(prepare_place(place) ?: nearpm_tx_free(*place), place, 0);
}

/* A thread that holds a log must not wait for a second, which making the root takes. */
nearpm_oid nearpm_root(int pool_id, size_t size)
{
	struct heap *heap = heap_find(pool_id);

	if (!heap ||
	    (!smp_load_acquire(&heap->root.size) && root_learn(heap, size, !thread_is_in_tx())))
		return 0;
	if (size <= READ_ONCE(heap->root.size))
		return heap_oid(heap, READ_ONCE(heap->root.offset));
	pm_fail(-EINVAL,
		"the root of heap %d has %ju bytes, and cannot grow to %zu but by nearpm_root_grow()",
		pool_id, (uintmax_t)READ_ONCE(heap->root.size), size);
	return 0;
}

nearpm_oid nearpm_root_grow(int pool_id, size_t size)
{
	struct heap *heap = heap_find(pool_id);

	/* A move would copy what the transaction has yet to commit. */
	if (heap && thread_is_in_tx() && current.pool_id == pool_id)
		pm_fail(-EBUSY, "the root of heap %d cannot grow inside a transaction", pool_id);
	else if (heap && !root_grow(heap, size, !thread_is_in_tx()))
		return heap_oid(heap, READ_ONCE(heap->root.offset));
	return 0;
}
