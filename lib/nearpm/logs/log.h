/* SPDX-License-Identifier: MIT */
/* A pool's logs, each of which holds one thread's transaction. */
#ifndef NEARPM_LOG_H
#define NEARPM_LOG_H

#include "nearpm/base/offset_map.h"
#include "nearpm/base/range_set.h"
#include "nearpm/devices/stream.h"
#include "nearpm/pool/pool.h"

enum log_state {
	LOG_IDLE,
	LOG_UNDO,
	LOG_CHECKPOINT,
	LOG_REDO,
	LOG_SHADOW,
	LOG_APPLIED, /* a sealed redo log, whose copies have been submitted */
	LOG_CLOSING, /* its deletion has been submitted */
};

/* One entry of a log, or one page that has a shadow. */
struct logged_range {
	u64 offset;
	u32 size;
	u32 position;
	u64 mark; /* of the stream, once its command was submitted */
};

/*
 * A copy in DRAM of what a stored log holds, which spares commit from reading
 * it. It belongs to the thread that has its thread id, and needs no lock.
 */
struct log {
	u32 index;
	enum log_state state;
	u32 tail;
	u32 settled; /* the log is durable up to here */
	u64 generation;
	struct logged_range *ranges;
	size_t range_count;
	size_t range_room;
	u64 *extents; /* their offsets; see extent.h */
	u32 extent_count;
	u32 extent_room;
	struct range_set saved; /* what a checkpoint or a heap's transaction need not save again */
	struct offset_map seen; /* in shadow paging, each page's range from 1 */
	u32 *claimed_pages; /* by number; no other log may shadow them */
	size_t claimed_count;
	struct stream stream;
} __attribute__((aligned(NEARPM_LINE)));

struct log_set {
	bool *shadowed; /* for each page, once any has been */
	/* The run of extents that the pool can lend its logs. Only a heap has any. */
	u64 first_extent;
	u32 lendable;
	/* What recovery found. */
	u64 rolled_back;
	u64 replayed;
	struct log log[];
};

/* What some ranges would take in a log. */
struct log_need {
	u64 bytes;
	size_t entries;
};

/* Sets @pool->logs. */
int logs_alloc(struct pool *pool);
void logs_free(struct pool *pool);

/* A call that is not @async gives the units only what is worth the wait. */
static inline enum route log_route(const struct pool *pool, bool async, u64 bytes)
{
	return async || bytes >= pool->binding.device->options.offload ? ROUTE_UNITS : ROUTE_CPU;
}

int log_grow_ranges(struct log *log, size_t needed);

static inline int log_make_room(struct log *log, size_t more_ranges)
{
	size_t needed = log->range_count + more_ranges;

	return needed <= log->range_room ? 0 : log_grow_ranges(log, needed);
}

/* Adds to @need. It stops counting at more than any log can hold. */
static inline void log_measure(const struct pool *pool, u64 offset, size_t size,
			       struct log_need *need)
{
	while (size && need->bytes <= U32_MAX) {
		u32 piece = pool_piece_size(pool, offset, size);

		need->bytes += nearpm_entry_bytes(piece);
		need->entries++;
		offset += piece;
		size -= piece;
	}
}

/* Checks that the entries fit in the log's own place, and makes room to track them. */
int log_admit(const struct pool *pool, struct log *log, const struct log_need *need);
/* The same for a range, with @extra bytes. */
int log_reserve(const struct pool *pool, struct log *log, u64 offset, size_t size, u32 extra);

/* The header of an entry that the calling thread writes at the tail. */
static inline struct nearpm_entry log_next_entry(const struct log *log, enum nearpm_entry_type type,
						 u64 offset, u32 size)
{
	return (struct nearpm_entry){
		.generation = log->generation,
		.offset = offset,
		.size = size,
		.settled = log->settled,
		.type = type,
	};
}

static inline void log_add_range(struct log *log, u64 offset, u32 size)
{
	log->ranges[log->range_count++] =
		(struct logged_range){ offset, size, log->tail, stream_mark(&log->stream) };
	log->tail += nearpm_entry_bytes(size);
}

/* For a commit to flush. It has no entry, so the transaction can no longer be rolled back here. */
int log_add_unlogged(const struct pool *pool, struct log *log, u64 offset, size_t size);
/* Waits until the first @count ranges have their entries durable, or their shadows made. */
int log_settle(const struct pool *pool, struct log *log, size_t count);
/* Submits a flush of each range. */
int log_persist_ranges(const struct pool *pool, struct log *log, bool async, enum route *route);
/* Where the pool needs msync, finishes making the ranges durable. */
int log_sync_ranges(const struct pool *pool, const struct log *log);
/* Submits a copy of each entry to its range. */
int log_copy_out(const struct pool *pool, struct log *log, enum route route, bool newest_first);
/* Submits the deletion, to take effect once all that was submitted is durable. */
int log_close(const struct pool *pool, struct log *log, enum route route);
/* Waits for all that was submitted. A closing log is then idle. */
int log_wait(const struct pool *pool, struct log *log);
void log_reset(struct log *log);
/* Keeps the first @count of the log's claims on pages. */
void log_release_pages(const struct pool *pool, struct log *log, size_t count);

#endif /* NEARPM_LOG_H */
