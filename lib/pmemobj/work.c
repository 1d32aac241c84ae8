// SPDX-License-Identifier: MIT
/* What a program can do in TX_STAGE_WORK: save ranges, allocate, free, publish, and tend its log. */
#include <wchar.h>

#include "nearpm/heap/log_growth.h"
#include "nearpm/logs/extent.h"
#include "pmemobj/stages.h"

static int result_of(int err, u64 flags)
{
	return err ? stages_fail(err, flags) : 0;
}

/* POBJ_XADD_NO_FLUSH is only a permission, and the commit flushes the range all the same. */
static int add(u64 offset, size_t size, u64 flags)
{
	struct tx *tx = log_for(TX_LOG_TYPE_SNAPSHOT);

	if (size > PMEMOBJ_MAX_ALLOC_SIZE)
		return pm_fail(-EINVAL, "snapshot size too large");
	if (!heap_holds(tx->heap, offset, size))
		return pm_fail(-EINVAL, "object outside of %s",
			       offset < thread_tx.pool->size ? "heap" : "pool");
	if (!size)
		return 0;
	return flags & POBJ_XADD_NO_SNAPSHOT ? tx_add_unsaved(tx, offset, size) :
					       tx_add(tx, offset, size);
}

int pmemobj_tx_xadd_range_direct(const void *address, size_t size, uint64_t flags)
{
	int err = check_flags(flags, POBJ_XADD_VALID_FLAGS);

	working();
	return result_of(err ?: add(offset_in(thread_tx.pool, address), size, flags), flags);
}

int pmemobj_tx_add_range_direct(const void *address, size_t size)
{
	return pmemobj_tx_xadd_range_direct(address, size, 0);
}

int pmemobj_tx_xadd_range(PMEMoid oid, uint64_t offset, size_t size, uint64_t flags)
{
	int err = check_flags(flags, POBJ_XADD_VALID_FLAGS);

	working();
	if (!err && oid.pool_uuid_lo != thread_tx.pool->uuid)
		err = pm_fail(-EINVAL, "invalid pool uuid");
	return result_of(err ?: add(oid.off + offset, size, flags), flags);
}

int pmemobj_tx_add_range(PMEMoid oid, uint64_t offset, size_t size)
{
	return pmemobj_tx_xadd_range(oid, offset, size, 0);
}

static PMEMoid fail_null(int err, u64 flags)
{
	stages_fail(err, flags);
	return OID_NULL;
}

static int adopt(struct reservation *new)
{
	int err = tx_adopt(log_for(TX_LOG_TYPE_INTENT), &new->block, object_span(new, new->size));

	if (err)
		object_cancel(thread_tx.pool, new);
	return err;
}

static PMEMoid allocate(size_t size, u64 type, u64 flags)
{
	struct reservation new;
	int err = object_reserve(thread_tx.pool, size, type, flags, &new) ?: adopt(&new);

	/* That is libpmemobj's error for a class that does not fit, in a transaction. */
	if (err)
		return fail_null(err == -EINVAL ? -ENOMEM : err, flags);
	return oid_at(thread_tx.pool, new.offset);
}

PMEMoid pmemobj_tx_xalloc(size_t size, uint64_t type, uint64_t flags)
{
	int err = object_check_not_empty(size) ?: check_flags(flags, POBJ_TX_XALLOC_VALID_FLAGS);

	working();
	return err ? fail_null(err, flags) : allocate(size, type, flags);
}

PMEMoid pmemobj_tx_alloc(size_t size, uint64_t type)
{
	return pmemobj_tx_xalloc(size, type, 0);
}

PMEMoid pmemobj_tx_zalloc(size_t size, uint64_t type)
{
	return pmemobj_tx_xalloc(size, type, POBJ_XALLOC_ZERO);
}

static PMEMoid duplicate(const void *text, size_t size, u64 type, u64 flags)
{
	PMEMoid oid;

	working();
	if (!text)
		return fail_null(pm_fail(-EINVAL, "cannot duplicate NULL string"), flags);
	oid = pmemobj_tx_xalloc(size, type, flags | POBJ_XALLOC_ZERO);
	if (oid.off)
		memcpy(thread_tx.pool->base + oid.off, text, size);
	return oid;
}

PMEMoid pmemobj_tx_xstrdup(const char *text, uint64_t type, uint64_t flags)
{
	return duplicate(text, text ? strlen(text) + 1 : 0, type, flags);
}

PMEMoid pmemobj_tx_strdup(const char *text, uint64_t type)
{
	return pmemobj_tx_xstrdup(text, type, 0);
}

PMEMoid pmemobj_tx_xwcsdup(const wchar_t *text, uint64_t type, uint64_t flags)
{
	return duplicate(text, text ? (wcslen(text) + 1) * sizeof(*text) : 0, type, flags);
}

PMEMoid pmemobj_tx_wcsdup(const wchar_t *text, uint64_t type)
{
	return pmemobj_tx_xwcsdup(text, type, 0);
}

static int free_checked(PMEMoid oid)
{
	return tx_free(log_for(TX_LOG_TYPE_INTENT), object_block(thread_tx.pool, oid.off));
}

int pmemobj_tx_xfree(PMEMoid oid, uint64_t flags)
{
	int err = check_flags(flags, POBJ_XFREE_VALID_FLAGS);

	working();
	if (!err && oid.off)
		err = object_check_freeable(thread_tx.pool, oid) ?: free_checked(oid);
	return result_of(err, flags);
}

int pmemobj_tx_free(PMEMoid oid)
{
	return pmemobj_tx_xfree(oid, 0);
}

static PMEMoid resize(PMEMoid oid, size_t size, u64 type, u64 flags)
{
	struct reservation new;
	struct block block;
	int err;

	working();
	if (!oid.off)
		return allocate(size, type, flags);
	if (!size)
		return pmemobj_tx_free(oid) ? oid : OID_NULL;

	/* What could stop the free comes first, so that a failure changes nothing. */
	err = object_check_freeable(thread_tx.pool, oid);
	err = err ?: tx_find(thread_tx.tx, object_block(thread_tx.pool, oid.off), &block);
	err = err ?: tx_make_room(log_for(TX_LOG_TYPE_INTENT), 2);
	err = err ?: object_reserve_copy(thread_tx.pool, oid.off, size, type, flags, &new);
	err = err ?: adopt(&new);
	if (err)
		return fail_null(err, 0);
	err = free_checked(oid);
	if (!err)
		return oid_at(thread_tx.pool, new.offset);
	stages_abort(err);
	return OID_NULL;
}

PMEMoid pmemobj_tx_realloc(PMEMoid oid, size_t size, uint64_t type)
{
	return resize(oid, size, type, 0);
}

PMEMoid pmemobj_tx_zrealloc(PMEMoid oid, size_t size, uint64_t type)
{
	return resize(oid, size, type, POBJ_XALLOC_ZERO);
}

int pmemobj_tx_xpublish(struct pobj_action *public, size_t count, uint64_t flags)
{
	struct action *actions = (struct action *)public;
	int err = check_flags(flags, POBJ_XPUBLISH_VALID_FLAGS);
	size_t outside = 0;

	working();
	for (size_t i = 0; i < count; i++)
		outside += action_is_volatile(thread_tx.pool, &actions[i]);
	err = err ?: stages_reserve_stores(outside);
	err = err ?: actions_admit(thread_tx.pool, log_for(TX_LOG_TYPE_INTENT), actions, count);
	if (err)
		return stages_fail(err, flags);
	actions_let_go(thread_tx.pool, actions, count);
	err = actions_enter(thread_tx.pool, thread_tx.tx, actions, count);
	if (err)
		return stages_abort(err);
	for (size_t i = 0; i < count; i++)
		if (action_is_volatile(thread_tx.pool, &actions[i]))
			thread_tx.volatile_stores.items[thread_tx.volatile_stores.count++] =
				actions[i];
	return 0;
}

int pmemobj_tx_publish(struct pobj_action *actions, size_t count)
{
	return pmemobj_tx_xpublish(actions, count, 0);
}

static int check_log_type(enum pobj_log_type type)
{
	return (unsigned int)type > TX_LOG_TYPE_INTENT ? pm_fail(-EINVAL, "unknown type of log") :
							 0;
}

static int append_buffer(u64 offset, size_t size)
{
	struct tx *tx = thread_tx.tx;

	if (!heap_holds(tx->heap, offset, size))
		return pm_fail(-EINVAL, "Buffer from a different pool");
	if (thread_tx.pool->settings.verify_user_buffers &&
	    range_set_overlaps(&tx->given, offset, offset + size))
		return pm_fail(-EINVAL, "Buffer currently used");
	return tx_give_log(tx, offset, size);
}

int pmemobj_tx_xlog_append_buffer(enum pobj_log_type type, void *address, size_t size,
				  uint64_t flags)
{
	int err = check_flags(flags, POBJ_XLOG_APPEND_BUFFER_VALID_FLAGS) ?: check_log_type(type);

	working();
	return result_of(err ?: append_buffer(offset_in(thread_tx.pool, address), size), flags);
}

int pmemobj_tx_log_append_buffer(enum pobj_log_type type, void *address, size_t size)
{
	return pmemobj_tx_xlog_append_buffer(type, address, size, 0);
}

int pmemobj_tx_log_auto_alloc(enum pobj_log_type type, int allowed)
{
	working();
	if (check_log_type(type))
		return EINVAL;
	thread_tx.fixed_log[type] = !allowed;
	return 0;
}

/* A log uses only whole units of a buffer, and loses two lines of each. */
static size_t buffer_for(u64 bytes)
{
	u64 size = (DIV_ROUND_UP(bytes, EXTENT_BYTES - 2 * NEARPM_LINE) + 2) * EXTENT_BYTES;

	if (bytes <= PMEMOBJ_MAX_ALLOC_SIZE && size <= PMEMOBJ_MAX_ALLOC_SIZE)
		return size;
	pm_fail(-ERANGE, "no buffer can hold so large a log");
	return SIZE_MAX;
}

/* A range takes an entry for each page that it touches. */
size_t pmemobj_tx_log_snapshots_max_size(size_t *sizes, size_t count)
{
	u64 bytes = 0;

	for (size_t i = 0; i < count && bytes <= PMEMOBJ_MAX_ALLOC_SIZE; i++) {
		u64 size = min_t(u64, sizes[i], PMEMOBJ_MAX_ALLOC_SIZE);

		bytes += size + (size / NEARPM_PAGE + 2) * 2 * NEARPM_LINE;
	}
	return buffer_for(bytes);
}

size_t pmemobj_tx_log_intents_max_size(size_t count)
{
	return buffer_for(min_t(u64, count, PMEMOBJ_MAX_ALLOC_SIZE) * NEARPM_LINE);
}
