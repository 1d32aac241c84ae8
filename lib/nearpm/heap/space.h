/* SPDX-License-Identifier: MIT */
/*
 * Hands out the blocks of a heap.
 *
 * What is free to hand out is kept in DRAM, and read in only as it is needed. A
 * block is reserved there before its transaction marks it, and released after.
 */
#ifndef NEARPM_SPACE_H
#define NEARPM_SPACE_H

#include <pthread.h>

#include "nearpm/base/free_runs.h"
#include "nearpm/heap/records.h"

struct space {
	struct records records;

	/* Covers the rest, and making and removing slabs. */
	pthread_mutex_t lock;
	bool words_read;
	struct slab **slabs; /* by their first unit */
	struct free_runs runs;
	struct slab *unread[SPACE_CLASSES];
	struct slab *with_room[SPACE_CLASSES];
	struct slab *emptied; /* every empty slab that has been read, and some that were empty */
};

/* Lays the space out from @start to the end of the pool. Reads nothing. */
void space_init(struct space *space, struct pool *pool, u64 start);
/* Its records will be read again. No block may be reserved or lent. */
void space_forget(struct space *space);
void space_destroy(struct space *space);

static inline u64 space_bytes(const struct space *space)
{
	return (u64)space->records.units * SPACE_UNIT;
}

static inline bool space_could_hold(const struct space *space, u64 size)
{
	return size <= min_t(u64, space_bytes(space), LARGEST_BLOCK);
}

int space_reserve(struct space *space, size_t size, struct block *block);
/* The allocated block that starts at @offset. */
int space_find(struct space *space, u64 offset, struct block *block);
/* The first committed block that starts beyond @after. If there is none, its size is 0. */
int space_next(struct space *space, u64 after, struct block *block);
void space_release(struct space *space, const struct block *block);
/* Reserves @count units, anywhere, or none. Gives 1, and no message, if there are too few. */
int space_lend(struct space *space, u32 count, u64 *offsets);
void space_take_back(struct space *space, u32 count, const u64 *offsets);
/* Checks every word and state, so it takes time. */
int space_count(struct space *space, struct usage *usage);

#endif /* NEARPM_SPACE_H */
