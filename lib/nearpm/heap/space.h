/* SPDX-License-Identifier: MIT */
/*
 * The space of a heap: which blocks there are, and which are free.
 *
 * It is cut into units. A word for each unit says what starts there: a slab of equal
 * blocks, which begins with a state byte for each, or one large block. So every block
 * has a byte or a word of its own that a transaction can log, and transactions share none.
 *
 * What is free to hand out is kept in DRAM, and read in only as it is needed. A
 * block is reserved there before its transaction marks it, and released after.
 */
#ifndef NEARPM_SPACE_H
#define NEARPM_SPACE_H

#include <pthread.h>

#include "nearpm/base/free_runs.h"

#define SPACE_UNIT 16384
#define SPACE_CLASSES 36

struct pool;

struct block {
	u32 offset;
	u32 size;
	u32 mark_offset;
	u32 mark_size;
	u64 mark[2]; /* what stands there while it is free, and while it is allocated */
};

struct space {
	struct pool *pool;
	u64 words;
	u64 first_unit;
	u32 units;
	u8 states[2]; /* of a free block in a slab, and of an allocated one */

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
void space_destroy(struct space *space);

/* Gives the words of an empty heap. */
void space_format(const struct space *space, u64 *words);

static inline u64 space_unit_offset(const struct space *space, u32 unit)
{
	return space->first_unit + (u64)unit * SPACE_UNIT;
}

/* The size of the block that an object of @size bytes gets. */
u64 space_round_up(u64 size);

int space_reserve(struct space *space, size_t size, struct block *block);
/* The allocated block that starts at @offset. */
int space_find(struct space *space, u64 offset, struct block *block);
void space_release(struct space *space, const struct block *block);
/* Reserves @count units, anywhere, or none. Gives 1, and no message, if there are too few. */
int space_lend(struct space *space, u32 count, u64 *offsets);
void space_take_back(struct space *space, u32 count, const u64 *offsets);
/* Checks every word and state, so it takes time. */
int space_count(struct space *space, u64 *blocks, u64 *bytes);

#endif /* NEARPM_SPACE_H */
