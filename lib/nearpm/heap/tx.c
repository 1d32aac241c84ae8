// SPDX-License-Identifier: MIT
/* A heap's transactions, on undo logs: claiming one, saving ranges, and ending it. */
#include <unistd.h>

#include "nearpm/heap/tx_steps.h"
#include "nearpm/logs/commit.h"
#include "nearpm/logs/gaps.h"

#define STORES_JOINED 6
#define CLAIM_RETRY_US 200

struct tx *tx_claim(struct heap *heap, bool may_wait)
{
	static _Thread_local u32 last __attribute__((tls_model("initial-exec")));
	u32 logs = pool_geometry(heap->pool)->log_count;

	while (may_wait ? sem_wait(&heap->unclaimed) : sem_trywait(&heap->unclaimed)) {
		if (!may_wait) {
			pm_fail(-EBUSY,
				"heap %d has no log free for a second transaction of this thread",
				heap->pool->id);
			return NULL;
		}
	}
	for (;; last++) {
		last = last < logs ? last : 0;
		if (!__atomic_exchange_n(&heap->txs[last].claimed, true, __ATOMIC_ACQUIRE))
			return &heap->txs[last];
	}
}

/* It polls, so that giving a log up takes no more than a store. Such heaps have hundreds. */
struct tx *tx_claim_among(struct heap *heap, u32 first, u32 count, u32 *last)
{
	for (;; usleep(CLAIM_RETRY_US)) {
		for (u32 tried = 0; tried < count; tried++, ++*last) {
			struct tx *tx;

			*last = *last < count ? *last : 0;
			tx = &heap->txs[first + *last];
			if (!READ_ONCE(tx->claimed) &&
			    !__atomic_exchange_n(&tx->claimed, true, __ATOMIC_ACQUIRE))
				return tx;
		}
	}
}

int tx_make_room(struct tx *tx, size_t lines)
{
	return make_room(tx, &(struct log_need){ lines * NEARPM_LINE, lines }, 0, 0);
}

static int add(struct call *call)
{
	const struct gap *gap = call->source;
	struct log_need need = { 0 };
	int err = log_measure_gaps(call, *gap, &need) ?:
			  make_room(tx_of(call), &need, gap->offset, gap->end);

	err = err ?: undo_save_gaps(call, NEARPM_OP_UNDO_LOG, *gap);
	return err ?: log_settle(call->pool, call->log, call->log->range_count);
}

int tx_add(struct tx *tx, u64 offset, size_t size)
{
	struct gap gap = log_first_gap(tx->log, offset, size);

	return gap.size ? run(tx, add, &(struct call){ .source = &gap }) : 0;
}

/* Filled in place: a copy of one that has just been built would wait for every earlier store. */
static inline struct late *add_late(struct tx *tx, u64 offset, size_t size, bool stores)
{
	struct late *late;

	if (grow(&tx->late, sizeof(*late), tx->late_count, &tx->late_room))
		return NULL;
	late = &tx->late[tx->late_count++];
	late->offset = offset;
	late->size = size;
	late->stores = stores;
	late->is_saved = false;
	return late;
}

int tx_add_unsaved(struct tx *tx, u64 offset, size_t size)
{
	if (range_set_reserve(&tx->log->saved, 1) || !add_late(tx, offset, size, false))
		return -ENOMEM;
	range_set_add(&tx->log->saved, offset, offset + size);
	tx->has_unsaved = true;
	return 0;
}

int tx_store_later(struct tx *tx, u64 offset, const u64 words[2], size_t size)
{
	struct late *late = add_late(tx, offset, size, true);

	if (!late)
		return -ENOMEM;
	log_measure(tx->heap->pool, offset, size, &tx->owed);
	late->words[0] = READ_ONCE(words[0]);
	late->words[1] = READ_ONCE(words[1]);
	return 0;
}

/* Widens the range of the store @first by those of the next few that touch it. */
static void join_stores(struct tx *tx, size_t first, u64 *start, u64 *end)
{
	for (size_t i = first + 1; i < tx->late_count && i <= first + STORES_JOINED; i++) {
		struct late *late = &tx->late[i];

		if (!late->stores || late->is_saved || late->offset > *end ||
		    late->offset + late->size < *start)
			continue;
		*start = min_t(u64, *start, late->offset);
		*end = max_t(u64, *end, late->offset + late->size);
		late->is_saved = true;
	}
}

/* The ranges do not join the log's saved ones, since their entries are not durable yet. */
static int save_stores(struct call *call)
{
	struct tx *tx = tx_of(call);
	int err = 0;

	tx->owed = (struct log_need){ 0 };
	for (size_t i = 0; i < tx->late_count && !err; i++) {
		const struct late *late = &tx->late[i];
		u64 start = late->offset, end = start + late->size;
		struct log_need need = { 0 };

		if (!late->stores || late->is_saved ||
		    (tx->log->saved.count && !tx->has_unsaved &&
		     !log_first_gap(tx->log, start, late->size).size))
			continue;
		join_stores(tx, i, &start, &end);
		log_measure(call->pool, start, end - start, &need);
		err = make_room(tx, &need, start, end) ?:
			      undo_save(call, NEARPM_OP_UNDO_LOG, start, end - start);
	}
	return err;
}

int tx_save_stores(struct tx *tx)
{
	return tx->owed.entries ? run(tx, save_stores, &(struct call){ 0 }) : 0;
}

static int mark_and_commit(struct call *call)
{
	const struct tx *tx = tx_of(call);
	int err;

	call->begun = true;
	err = log_settle(call->pool, call->log, call->log->range_count);
	for (size_t i = 0; i < tx->change_count && !err; i++) {
		const struct change *change = &tx->changes[i];
		const struct block *block = &change->block;

		memcpy(pool_at(call->pool, block->mark_offset), &block->mark[!change->freed],
		       block->mark_size);
		if (!change->freed)
			err = log_add_unlogged(call->pool, call->log, block->offset, change->used);
	}
	for (size_t i = 0; i < tx->late_count && !err; i++) {
		const struct late *late = &tx->late[i];

		if (!late->stores)
			err = log_add_unlogged(call->pool, call->log, late->offset, late->size);
		else if (late->size == sizeof(late->words))
			memcpy(pool_at(call->pool, late->offset), late->words, sizeof(late->words));
		else
			memcpy(pool_at(call->pool, late->offset), late->words, sizeof(u64));
	}
	/* Ranges with no entry are flushed too. */
	if (call->log->range_count)
		call->log->state = LOG_UNDO;
	return err ?: commit_log(call);
}

/* A block can be handed out again only once no log can bring it back, or lies in it. */
static int finish(struct tx *tx, int err, bool committed)
{
	for (size_t i = 0; i < tx->change_count && !err; i++)
		if (committed ? tx->changes[i].freed : tx->changes[i].used)
			space_release(&tx->heap->space, &tx->changes[i].block);
	if (tx->log->extent_count && !err)
		tx_shrink_log(tx);
	tx->change_count = tx->late_count = 0;
	tx->owed = (struct log_need){ 0 };
	tx->has_unsaved = false;
	offset_map_clear(&tx->change_at);
	/* The log does so itself, unless the pool has failed. */
	range_set_clear(&tx->log->saved);
	__atomic_store_n(&tx->claimed, false, __ATOMIC_RELEASE);
	if (!tx->heap->pool->has_label)
		sem_post(&tx->heap->unclaimed);
	return err;
}

int tx_commit(struct tx *tx)
{
	return finish(tx, run(tx, mark_and_commit, &(struct call){ 0 }), true);
}

int tx_abort(struct tx *tx)
{
	return finish(tx, run(tx, abort_log, &(struct call){ 0 }), false);
}

static int abort_sparing(struct call *call)
{
	call->begun = true;
	if (call->log->state == LOG_IDLE)
		return 0;
	return undo_roll_back_sparing(call->pool, call->log, call->source, call->size) ?:
		       log_wait(call->pool, call->log);
}

int tx_abort_sparing(struct tx *tx, const u64 *offsets, size_t count)
{
	return finish(tx,
		      run(tx, abort_sparing, &(struct call){ .source = offsets, .size = count }),
		      false);
}
