/* SPDX-License-Identifier: MIT */
/* What tx.c and tx_blocks.c share. */
#ifndef NEARPM_TX_STEPS_H
#define NEARPM_TX_STEPS_H

#include <stdlib.h>

#include "nearpm/heap/heap.h"
#include "nearpm/heap/log_growth.h"
#include "nearpm/logs/call.h"

static inline int run(struct tx *tx, int (*operation)(struct call *call), struct call *call)
{
	call->pool = tx->heap->pool;
	call->log = tx->log;
	return call_on_log(operation, call);
}

static inline struct tx *tx_of(const struct call *call)
{
	return &call->pool->heap->txs[call->log->index];
}

/* For @wanted, and for the stores that have yet to be logged. */
static inline int make_room(struct tx *tx, const struct log_need *wanted, u64 start, u64 end)
{
	const struct log_need need = { wanted->bytes + tx->owed.bytes,
				       wanted->entries + tx->owed.entries };

	/* A line is kept for a link. */
	if (!tx->log->extent_count &&
	    tx->log->tail + need.bytes < pool_geometry(tx->heap->pool)->log_size)
		return log_make_room(tx->log, need.entries);
	return tx_grow_log(tx, &need, start, end);
}

/* Makes room for one more after @count items. */
static inline int grow(void *items, size_t item_size, size_t count, size_t *room)
{
	void *grown;

	if (count < *room)
		return 0;
	memcpy(&grown, items, sizeof(grown));
	grown = reallocarray(grown, 2 * count + 8, item_size);
	if (!grown)
		return pm_fail(-ENOMEM, "no memory to track %zu changes", count);
	memcpy(items, &grown, sizeof(grown));
	*room = 2 * count + 8;
	return 0;
}

#endif /* NEARPM_TX_STEPS_H */
