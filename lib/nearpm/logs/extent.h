/* SPDX-License-Identifier: MIT */
/*
 * A heap's undo log can go on in extents: free units that it borrows until it has been
 * deleted. Positions run on through them. The last line of the log, and of each
 * extent, is kept for the entry that links the next. No stored record counts an extent
 * as taken, so a crash leaks none.
 */
#ifndef NEARPM_EXTENT_H
#define NEARPM_EXTENT_H

#include "nearpm/logs/log.h"

#define EXTENT_BYTES 16384

static inline bool extent_holds(const struct pool *pool, u32 position)
{
	return position >= pool_geometry(pool)->log_size;
}

/* Where the link is in the part of a log that holds @position. */
static inline u32 extent_link_position(const struct pool *pool, u32 position)
{
	u32 log_size = pool_geometry(pool)->log_size;

	if (position < log_size)
		return log_size - NEARPM_LINE;
	return position - (position - log_size) % EXTENT_BYTES + EXTENT_BYTES - NEARPM_LINE;
}

/* Where @position is in the pool, whether or not in an extent. */
u64 log_place(const struct pool *pool, const struct log *log, u32 position);
/* What seeds the checksum of an entry there. */
u32 log_seed(const struct pool *pool, const struct log *log, u32 position);
/* Finishes making the drained bytes from @start to before @end durable. */
int log_sync(const struct pool *pool, const struct log *log, u32 start, u32 end);

/* How many more extents the log can ever have. */
u32 extents_possible(const struct pool *pool, const struct log *log);
/* How many more it needs to take @bytes of entries, and still have room for a link. */
u64 extents_lacking(const struct pool *pool, const struct log *log, u64 bytes);
int extents_make_room(struct log *log, u32 more);

/* How much of @size the next entry can save. Links the next extent if none would fit. */
u32 extent_fit(const struct pool *pool, struct log *log, u32 size);
/* Writes the next entry, on the calling thread: a unit writes only to a log's own place. */
void extent_save(const struct pool *pool, struct log *log, u64 offset, u32 size);

#endif /* NEARPM_EXTENT_H */
