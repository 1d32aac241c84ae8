/* SPDX-License-Identifier: MIT */
/* One transaction on a heap, whichever thread has claimed it. */
#ifndef NEARPM_TX_H
#define NEARPM_TX_H

#include "nearpm/heap/space.h"
#include "nearpm/logs/log.h"

/* A block that a transaction allocates, frees, or both. */
struct change {
	struct block block;
	u32 used; /* the bytes that were asked for, or 0 if it is an older block */
	bool freed;
};

/* There is one for each log. It belongs to the thread that has claimed it. */
struct tx {
	bool claimed;
	struct heap *heap;
	struct log *log;
	struct change *changes;
	size_t change_count;
	size_t change_room;
	struct offset_map change_at; /* by offset, from 1; brought up to date by a free */
	struct range_set borrowed; /* the log's extents */
} __attribute__((aligned(NEARPM_LINE)));

struct tx *tx_claim(struct heap *heap, bool may_wait);
int tx_add(struct tx *tx, u64 offset, size_t size);
int tx_alloc(struct tx *tx, size_t size, u64 *offset);
int tx_free(struct tx *tx, u64 offset);
/* These give the transaction up, whatever comes of them. */
int tx_commit(struct tx *tx);
int tx_abort(struct tx *tx);

#endif /* NEARPM_TX_H */
