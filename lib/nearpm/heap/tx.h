/* SPDX-License-Identifier: MIT */
/* One transaction on a heap, whichever thread has claimed it. */
#ifndef NEARPM_TX_H
#define NEARPM_TX_H

#include "nearpm/heap/space.h"
#include "nearpm/logs/log.h"

/* A block that a transaction allocates, frees, or both. */
struct change {
	struct block block;
	u64 used; /* the bytes that were asked for, or 0 if it is an older block */
	bool freed;
};

/* What the commit does to a range: flush it, or store to it first. */
struct late {
	u64 offset;
	u64 size;
	bool stores;
	bool is_saved;
	u64 words[2];
};

/* There is one for each log. It belongs to the thread that has claimed it. */
struct tx {
	bool claimed;
	struct heap *heap;
	struct log *log;
	struct change *changes;
	size_t change_count;
	size_t change_room;
	struct late *late;
	size_t late_count;
	size_t late_room;
	struct log_need owed; /* kept free in the log, for tx_save_stores() */
	bool has_unsaved; /* not all of the log's saved ranges can be rolled back */
	struct offset_map change_at; /* by offset, from 1; brought up to date by a free */
	struct range_set borrowed; /* the log's extents */
	struct range_set given; /* those of them that are the caller's, not the heap's */
	bool may_not_borrow; /* the caller sets and clears it */
} __attribute__((aligned(NEARPM_LINE)));

struct tx *tx_claim(struct heap *heap, bool may_wait);
/* For a heap with a label, instead: waits for one of @count logs. It tries *@last first. */
struct tx *tx_claim_among(struct heap *heap, u32 first, u32 count, u32 *last);
/* After it, the log has room for so many lines of entries. */
int tx_make_room(struct tx *tx, size_t lines);
int tx_add(struct tx *tx, u64 offset, size_t size);
/* The commit flushes the range, and an abort leaves it as it is. */
int tx_add_unsaved(struct tx *tx, u64 offset, size_t size);
/* The commit stores one word or two. It keeps room in the log, which the caller has made. */
int tx_store_later(struct tx *tx, u64 offset, const u64 words[2], size_t size);
/*
 * Logs what those stores will replace. Call it just before the commit: any sooner, and a rollback
 * would undo what others have stored there since. After a failure the caller must abort.
 */
int tx_save_stores(struct tx *tx);
/* The object is zeroed. */
int tx_alloc(struct tx *tx, size_t size, u64 *offset);
/* Takes over a block from space_reserve(), unless it fails. The commit flushes @used bytes, not 0. */
int tx_adopt(struct tx *tx, const struct block *block, size_t used);
/* As space_find(), with what the transaction has allocated and without what it has freed. */
int tx_find(struct tx *tx, u64 offset, struct block *block);
/* Keeps @old_size bytes at most, and zeroes the rest. A failure changes nothing. */
int tx_realloc(struct tx *tx, u64 *offset, size_t old_size, size_t size);
int tx_free(struct tx *tx, u64 offset);
/* These give the transaction up, whatever comes of them. */
int tx_commit(struct tx *tx);
int tx_abort(struct tx *tx);
/* It leaves @count lines' worth of bytes as they are, at @offsets in rising order. */
int tx_abort_sparing(struct tx *tx, const u64 *offsets, size_t count);

#endif /* NEARPM_TX_H */
