/* SPDX-License-Identifier: MIT */
/*
 * What a heap stores about its space.
 *
 * The space is cut into units. A word for each unit says what starts there: a slab of equal
 * blocks, which begins with a state byte for each, or one large block. So every block
 * has a byte or a word of its own that a transaction can log, and transactions share none.
 */
#ifndef NEARPM_RECORDS_H
#define NEARPM_RECORDS_H

#include "model/nearpm/log.h"

#define SPACE_UNIT 16384
#define SPACE_CLASSES 36
#define FREE_CLASS 254
#define LARGE_CLASS 255
#define LARGEST_IN_SLAB 16384
/* A word has 24 bits for its units. */
#define LARGEST_BLOCK (((1ull << 24) - 1) * SPACE_UNIT)
#define MAX_SLAB_BLOCKS 1024
#define MAX_SLAB_UNITS 8

struct pool;

struct records {
	struct pool *pool;
	u64 words;
	u64 first_unit;
	u32 units;
	u8 states[2]; /* of a free block in a slab, and of an allocated one */
};

/* Of a slab. */
struct shape {
	u32 block_size;
	u32 units;
	u32 blocks;
	u32 first_block;
};

struct block {
	u64 offset;
	u64 size;
	u64 mark_offset;
	u32 mark_size;
	u64 mark[2]; /* what stands there while it is free, and while it is allocated */
};

/* What committed transactions have allocated. */
struct usage {
	u64 blocks;
	u64 bytes;
	u64 bytes_in_slabs;
	u64 bytes_of_slabs; /* with their free blocks */
};

/* Steps of 16 up to 128, then four steps to each doubling. */
static inline u32 class_of(size_t size)
{
	u32 shift;

	if (size <= 128)
		return (size - 1) / 16;
	shift = 61 - __builtin_clzll(size - 1);
	return 4 * (shift - 4) + ((size - 1) >> shift);
}

static inline struct shape shape_of(u32 class)
{
	struct shape shape = { .block_size = class < 8 ? 16 * (class + 1) :
							 (5 + class % 4) << (class / 4 + 3) };

	shape.units = shape.block_size <= 1024 ? 1 : shape.block_size <= 4096 ? 4 : 8;
	shape.blocks = (shape.units * SPACE_UNIT - NEARPM_LINE) / (shape.block_size + 1);
	shape.first_block = (shape.blocks + NEARPM_LINE - 1) / NEARPM_LINE * NEARPM_LINE;
	return shape;
}

/* The size of the block that an object of @size bytes gets. */
static inline u64 space_round_up(u64 size)
{
	return size > LARGEST_IN_SLAB ? DIV_ROUND_UP(size, SPACE_UNIT) * SPACE_UNIT :
					shape_of(class_of(size)).block_size;
}

static inline u64 unit_offset(const struct records *records, u32 unit)
{
	return records->first_unit + (u64)unit * SPACE_UNIT;
}

static inline u32 unit_at(const struct records *records, u64 offset)
{
	return (offset - records->first_unit) / SPACE_UNIT;
}

static inline struct block slab_block(const struct records *records, u32 unit,
				      const struct shape *shape, u32 index)
{
	u64 offset = unit_offset(records, unit);

	return (struct block){
		.offset = offset + shape->first_block + index * shape->block_size,
		.size = shape->block_size,
		.mark_offset = offset + index,
		.mark_size = 1,
		.mark = { records->states[false], records->states[true] },
	};
}

struct block large_block(const struct records *records, u32 unit, u32 units);

/* Lays the space out from @start to the end of the pool. Reads nothing. */
void records_init(struct records *records, struct pool *pool, u64 start);
/* Gives the words of an empty heap. */
void records_format(const struct records *records, u64 *words);

/* The rest touch the pool, so they need its guard. */

/* What starts at @unit. Where nothing does, that is FREE_CLASS with no units. */
int records_read_word(const struct records *records, u32 unit, u32 *class, u32 *units);
/* Checks every word, and visits each unit that is free or the first of something. */
int records_walk(const struct records *records,
		 int (*visit)(void *argument, u32 unit, u32 class, u32 units), void *argument);
/* Checks a slab's states, and sets the bit in @bits of each free block. Gives their number. */
int records_read_states(const struct records *records, u32 unit, u32 blocks, u64 *bits);
/* The first of a slab's blocks from @index on that is allocated, or @blocks, or an error. */
int records_next_allocated(const struct records *records, u32 unit, u32 blocks, u32 index);
int records_count(const struct records *records, struct usage *usage);

/* These are durable on return. */
int records_persist_words(const struct records *records);
int records_add_slab(const struct records *records, u32 unit, u32 class);
int records_remove_slab(const struct records *records, u32 unit);

#endif /* NEARPM_RECORDS_H */
