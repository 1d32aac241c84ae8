// SPDX-License-Identifier: MIT
/*
 * Hands out blocks. A slab is made and removed outside transactions, which is
 * safe because an empty one holds nothing, and goes when its room is needed.
 */
#include <stdlib.h>

#include "common/crc32c.h"
#include "common/persist.h"
#include "nearpm/heap/space.h"
#include "nearpm/pool/pool.h"

#define FREE_CLASS 254
#define LARGE_CLASS 255
#define LARGEST_IN_SLAB 16384
#define MAX_SLAB_BLOCKS 1024
#define MAX_SLAB_UNITS 8
/* So that no allocation after an open has to read every full slab. */
#define SLABS_READ_AT_ONCE 32

/* Seven bits apart, and neither is a byte that stray stores often leave. */
#define STATE_FREE 0x9c
#define STATE_ALLOCATED 0xe3

struct shape {
	u32 block_size;
	u32 units;
	u32 blocks;
	u32 first_block;
};

struct slab {
	struct slab *next;
	struct slab **link; /* what points to it, while it is on the list of those with room */
	struct slab *next_emptied;
	u32 unit;
	u32 class;
	struct shape shape;
	bool read;
	bool listed; /* it has left the unread list, and is on the other whenever it has room */
	bool emptied;
	u32 free_count;
	u64 free[MAX_SLAB_BLOCKS / 64];
};

/* Steps of 16 up to 128, then four steps to each doubling. */
static u32 class_of(size_t size)
{
	u32 shift;

	if (size <= 128)
		return (size - 1) / 16;
	shift = 61 - __builtin_clzll(size - 1);
	return 4 * (shift - 4) + ((size - 1) >> shift);
}

static struct shape shape_of(u32 class)
{
	struct shape shape = { .block_size = class < 8 ? 16 * (class + 1) :
							 (5 + class % 4) << (class / 4 + 3) };

	shape.units = shape.block_size <= 1024 ? 1 : shape.block_size <= 4096 ? 4 : 8;
	shape.blocks = (shape.units * SPACE_UNIT - NEARPM_LINE) / (shape.block_size + 1);
	shape.first_block = (shape.blocks + NEARPM_LINE - 1) / NEARPM_LINE * NEARPM_LINE;
	return shape;
}

u64 space_round_up(u64 size)
{
	return size > LARGEST_IN_SLAB ? DIV_ROUND_UP(size, SPACE_UNIT) * SPACE_UNIT :
					shape_of(class_of(size)).block_size;
}

static u64 word_offset(const struct space *space, u32 unit)
{
	return space->words + unit * sizeof(u64);
}

static u64 *word_of(const struct space *space, u32 unit)
{
	return pool_at(space->pool, word_offset(space, unit));
}

/* From version 2 a word is right only in its own place, and zero never is. */
static u64 make_word(const struct space *space, u32 unit, u32 class, u32 units)
{
	const u32 covered[] = { units << 8 | class, unit };

	if (space->pool->version == 1)
		return class == FREE_CLASS ? 0 : nearpm_head_encode(covered[0]);
	return (u64)pm_crc32c(pool_geometry(space->pool)->salt, covered, sizeof(covered)) << 32 |
	       covered[0];
}

static u64 free_word(const struct space *space, u32 unit)
{
	return make_word(space, unit, FREE_CLASS, 0);
}

static int damaged(const struct space *space, u64 offset)
{
	return pm_fail(-EUCLEAN, "heap %d is damaged at byte %ju", space->pool->id,
		       (uintmax_t)offset);
}

static int no_memory(void)
{
	return pm_fail(-ENOMEM, "no memory to keep track of the heap");
}

/* What starts at @unit. Where nothing does, that is FREE_CLASS with no units. */
static int read_word(const struct space *space, u32 unit, u32 *class, u32 *units)
{
	u64 word = READ_ONCE(*word_of(space, unit));
	bool possible;

	*class = word ? word & 255 : FREE_CLASS;
	*units = (u32)word >> 8;
	if (*class < SPACE_CLASSES)
		possible = *units == shape_of(*class).units;
	else
		possible = *class == (*units ? LARGE_CLASS : FREE_CLASS);
	if (!possible || *units > space->units - unit ||
	    word != make_word(space, unit, *class, *units))
		return damaged(space, word_offset(space, unit));
	return 0;
}

/* Checks every word, and visits each unit that is free or the first of something. */
static int walk_words(struct space *space,
		      int (*visit)(void *argument, u32 unit, u32 class, u32 units), void *argument)
{
	u32 end = 0, class, units;
	int err = 0;

	for (u32 unit = 0; unit < space->units && !err; unit++) {
		err = read_word(space, unit, &class, &units);
		if (!err && unit < end && units)
			err = damaged(space, word_offset(space, unit));
		if (!err && unit >= end) {
			err = visit(argument, unit, class, units);
			end = unit + units;
		}
	}
	return err;
}

static int add_slab(struct space *space, u32 unit, u32 class)
{
	struct slab *slab = malloc(sizeof(*slab));

	if (!slab)
		return no_memory();
	*slab = (struct slab){
		.next = space->unread[class], .unit = unit, .class = class, .shape = shape_of(class)
	};
	space->slabs[unit] = space->unread[class] = slab;
	return 0;
}

static void forget_words(struct space *space)
{
	for (u32 unit = 0; space->slabs && unit < space->units; unit++)
		free(space->slabs[unit]);
	free(space->slabs);
	space->slabs = NULL;
	free_runs_destroy(&space->runs);
	memset(space->unread, 0, sizeof(space->unread));
}

struct reading {
	struct space *space;
	u32 free_from;
};

static void end_free_run(const struct reading *reading, u32 end)
{
	if (end > reading->free_from)
		free_runs_put(&reading->space->runs, reading->free_from, end - reading->free_from);
}

static int note_word(void *argument, u32 unit, u32 class, u32 units)
{
	struct reading *reading = argument;

	if (class == FREE_CLASS)
		return 0;
	end_free_run(reading, unit);
	reading->free_from = unit + units;
	return class == LARGE_CLASS ? 0 : add_slab(reading->space, unit, class);
}

static int read_words(struct space *space)
{
	struct reading reading = { space, 0 };
	int err;

	/* What a fault has cut short. */
	forget_words(space);
	space->slabs = calloc(space->units, sizeof(*space->slabs));
	if (!space->slabs || !free_runs_init(&space->runs, space->units))
		return no_memory();
	err = walk_words(space, note_word, &reading);
	if (err)
		return err;
	end_free_run(&reading, space->units);

	/* An owner that was killed may have left a word in the caches alone. */
	pm_flush(word_of(space, 0), space->units * sizeof(u64));
	pm_drain();
	err = pm_mapping_sync(&space->pool->mapping, space->words, space->units * sizeof(u64));
	space->words_read = !err;
	return err;
}

static void offer_slab(struct space *space, struct slab *slab)
{
	slab->link = &space->with_room[slab->class];
	slab->next = *slab->link;
	if (slab->next)
		slab->next->link = &slab->next;
	*slab->link = slab;
}

static void withdraw_slab(struct slab *slab)
{
	*slab->link = slab->next;
	if (slab->next)
		slab->next->link = slab->link;
}

static void note_if_empty(struct space *space, struct slab *slab)
{
	if (slab->free_count < slab->shape.blocks || slab->emptied)
		return;
	slab->emptied = true;
	slab->next_emptied = space->emptied;
	space->emptied = slab;
}

/* Checks a slab's states, and sets the bit in @bits of each free block. Gives their number. */
static int read_states(const struct space *space, u32 unit, u32 blocks, u64 *bits)
{
	const u8 *states = pool_at(space->pool, space_unit_offset(space, unit));
	int count = 0;

	memset(bits, 0, MAX_SLAB_BLOCKS / 8);
	for (u32 i = 0; i < blocks; i++) {
		u8 state = states[i];

		if (state == space->states[true])
			continue;
		if (state != space->states[false])
			return damaged(space, space_unit_offset(space, unit) + i);
		bits[i / 64] |= 1ull << i % 64;
		count++;
	}
	return count;
}

/* It stays on the list of unread slabs until it comes up there. */
static int read_slab(struct space *space, struct slab *slab)
{
	int count;

	if (slab->read)
		return 0;
	count = read_states(space, slab->unit, slab->shape.blocks, slab->free);
	if (count < 0)
		return count;
	slab->free_count = count;
	slab->read = true;
	note_if_empty(space, slab);
	return 0;
}

static int read_next_slab(struct space *space, u32 class)
{
	struct slab *slab = space->unread[class];
	int err = read_slab(space, slab);

	if (err)
		return err;
	space->unread[class] = slab->next;
	slab->listed = true;
	if (slab->free_count)
		offer_slab(space, slab);
	return 0;
}

static int set_word(struct space *space, u32 unit, u64 word)
{
	int err;

	pm_publish(word_of(space, unit), word);
	pm_drain();
	err = pm_mapping_sync(&space->pool->mapping, word_offset(space, unit), sizeof(u64));
	if (err)
		WRITE_ONCE(space->pool->failed, true);
	return err;
}

static int remove_slab(struct space *space, struct slab *slab)
{
	int err = set_word(space, slab->unit, free_word(space, slab->unit));

	if (err)
		return err;
	withdraw_slab(slab);
	free_runs_put(&space->runs, slab->unit, slab->shape.units);
	space->slabs[slab->unit] = NULL;
	free(slab);
	return 0;
}

static int remove_empty_slabs(struct space *space)
{
	int err = 0;

	for (u32 class = 0; class < SPACE_CLASSES; class ++)
		while (space->unread[class] && !err)
			err = read_next_slab(space, class);
	while (space->emptied && !err) {
		struct slab *slab = space->emptied;

		space->emptied = slab->next_emptied;
		slab->emptied = false;
		if (slab->free_count == slab->shape.blocks)
			err = remove_slab(space, slab);
	}
	return err;
}

/* The states are durably free before the word says that they are states. */
static int make_slab(struct space *space, u32 unit, u32 class)
{
	struct shape shape = shape_of(class);
	u64 offset = space_unit_offset(space, unit);
	u8 states[MAX_SLAB_BLOCKS] = { 0 };
	int err;

	memset(states, space->states[false], shape.blocks);
	pm_copy(pool_at(space->pool, offset), states, shape.first_block);
	pm_drain();
	err = pm_mapping_sync(&space->pool->mapping, offset, shape.first_block) ?:
		      set_word(space, unit, make_word(space, unit, class, shape.units));
	return err ?: add_slab(space, unit, class) ?: read_next_slab(space, class);
}

static struct block slab_block(const struct space *space, const struct slab *slab, u32 index)
{
	u64 offset = space_unit_offset(space, slab->unit);

	return (struct block){
		.offset = offset + slab->shape.first_block + index * slab->shape.block_size,
		.size = slab->shape.block_size,
		.mark_offset = offset + index,
		.mark_size = 1,
		.mark = { space->states[false], space->states[true] },
	};
}

static struct block large_block(const struct space *space, u32 unit, u32 units)
{
	return (struct block){
		.offset = space_unit_offset(space, unit),
		.size = units * SPACE_UNIT,
		.mark_offset = word_offset(space, unit),
		.mark_size = sizeof(u64),
		.mark = { free_word(space, unit), make_word(space, unit, LARGE_CLASS, units) },
	};
}

static struct block take_from_slab(const struct space *space, struct slab *slab)
{
	u32 word = 0, bit;

	while (!slab->free[word])
		word++;
	bit = __builtin_ctzll(slab->free[word]);
	slab->free[word] &= slab->free[word] - 1;
	if (!--slab->free_count)
		withdraw_slab(slab);
	return slab_block(space, slab, word * 64 + bit);
}

/* Gives 1 if there is no room. */
static int try_reserve(struct space *space, size_t size, struct block *block)
{
	u32 class, unit;
	int err = 0;

	if (size > LARGEST_IN_SLAB) {
		u32 units = DIV_ROUND_UP(size, SPACE_UNIT);

		if (!free_runs_take(&space->runs, units, &unit))
			return 1;
		*block = large_block(space, unit, units);
		return 0;
	}

	class = class_of(size);
	for (int i = 0;
	     i < SLABS_READ_AT_ONCE && !space->with_room[class] && space->unread[class] && !err;
	     i++)
		err = read_next_slab(space, class);
	if (!err && !space->with_room[class])
		err = free_runs_take(&space->runs, shape_of(class).units, &unit) ?
			      make_slab(space, unit, class) :
			      1;
	if (!err)
		*block = take_from_slab(space, space->with_room[class]);
	return err;
}

struct request {
	struct space *space;
	int (*serve)(struct request *request);
	u64 argument;
	struct block *block;
	u64 *offsets;
	u64 blocks, bytes;
};

static int serve(void *argument)
{
	struct request *request = argument;
	int err = request->space->words_read ? 0 : read_words(request->space);

	return err ?: request->serve(request);
}

/* With a guard of its own, so that a fault does not leave the lock held. */
static int serve_locked(struct request *request)
{
	struct pool *pool = request->space->pool;
	int err;

	pthread_mutex_lock(&request->space->lock);
	err = pool_guard(pool, serve, request);
	if (err == -EFAULT)
		WRITE_ONCE(pool->failed, true);
	pthread_mutex_unlock(&request->space->lock);
	return err;
}

static int reserve(struct request *request)
{
	struct space *space = request->space;
	u64 size = request->argument;
	int result = size > (u64)space->units * SPACE_UNIT ?
			     1 :
			     try_reserve(space, size, request->block);

	if (result > 0 && size <= (u64)space->units * SPACE_UNIT)
		result = remove_empty_slabs(space) ?: try_reserve(space, size, request->block);
	if (result > 0)
		return pm_fail(
			-ENOMEM,
			"heap %d has no room for %ju bytes; free some objects, or make a larger heap",
			space->pool->id, (uintmax_t)size);
	return result;
}

int space_reserve(struct space *space, size_t size, struct block *block)
{
	return serve_locked(&(struct request){ space, reserve, size, .block = block });
}

static int lend(struct request *request)
{
	struct space *space = request->space;
	u32 count = request->argument, unit;
	int err = space->runs.free < count ? remove_empty_slabs(space) : 0;

	if (err || space->runs.free < count)
		return err ?: 1;
	for (u32 i = 0; i < count && free_runs_take(&space->runs, 1, &unit); i++)
		request->offsets[i] = space_unit_offset(space, unit);
	return 0;
}

int space_lend(struct space *space, u32 count, u64 *offsets)
{
	return serve_locked(&(struct request){ space, lend, count, .offsets = offsets });
}

static u32 unit_at(const struct space *space, u64 offset)
{
	return (offset - space->first_unit) / SPACE_UNIT;
}

void space_take_back(struct space *space, u32 count, const u64 *offsets)
{
	pthread_mutex_lock(&space->lock);
	for (u32 i = 0; i < count; i++)
		free_runs_put(&space->runs, unit_at(space, offsets[i]), 1);
	pthread_mutex_unlock(&space->lock);
}

static struct slab *slab_around(const struct space *space, u32 unit)
{
	for (u32 back = 0; back <= unit && back < MAX_SLAB_UNITS; back++) {
		struct slab *slab = space->slabs[unit - back];

		if (slab)
			return back < slab->shape.units ? slab : NULL;
	}
	return NULL;
}

/* These leave @block alone if no allocated one is there. */
static int find_in_slab(struct space *space, struct slab *slab, u64 offset, struct block *block)
{
	u64 index = (offset - space_unit_offset(space, slab->unit) - slab->shape.first_block) /
		    slab->shape.block_size;
	/* Now, while its states are those of committed transactions. */
	int err = read_slab(space, slab);

	if (!err && index < slab->shape.blocks && !(slab->free[index / 64] >> index % 64 & 1))
		*block = slab_block(space, slab, index);
	return err;
}

static int find_large(const struct space *space, u32 unit, struct block *block)
{
	u32 class, units;
	int err = read_word(space, unit, &class, &units);

	if (!err && class == LARGE_CLASS)
		*block = large_block(space, unit, units);
	return err;
}

static int find(struct request *request)
{
	struct space *space = request->space;
	struct block *block = request->block;
	u64 offset = request->argument;
	u32 unit = unit_at(space, offset);
	int err = 0;

	block->size = 0;
	if (unit < space->units) {
		struct slab *slab = slab_around(space, unit);

		err = slab ? find_in_slab(space, slab, offset, block) :
			     find_large(space, unit, block);
	}
	if (err || (block->size && block->offset == offset))
		return err;
	return pm_fail(-EINVAL,
		       "no object of heap %d starts at offset %#jx; it may have been freed",
		       space->pool->id, (uintmax_t)offset);
}

int space_find(struct space *space, u64 offset, struct block *block)
{
	return serve_locked(&(struct request){ space, find, offset, .block = block });
}

void space_release(struct space *space, const struct block *block)
{
	pthread_mutex_lock(&space->lock);
	if (block->mark_size == 1) {
		struct slab *slab = space->slabs[unit_at(space, block->mark_offset)];
		u32 index = block->mark_offset - space_unit_offset(space, slab->unit);

		slab->free[index / 64] |= 1ull << index % 64;
		if (!slab->free_count++ && slab->listed)
			offer_slab(space, slab);
		note_if_empty(space, slab);
	} else {
		free_runs_put(&space->runs, unit_at(space, block->offset),
			      block->size / SPACE_UNIT);
	}
	pthread_mutex_unlock(&space->lock);
}

static int count_at(void *argument, u32 unit, u32 class, u32 units)
{
	struct request *request = argument;
	u64 bits[MAX_SLAB_BLOCKS / 64];
	struct shape shape;
	int free_count;

	if (class >= SPACE_CLASSES) {
		request->blocks += class == LARGE_CLASS;
		request->bytes += (u64)units * SPACE_UNIT;
		return 0;
	}
	shape = shape_of(class);
	free_count = read_states(request->space, unit, shape.blocks, bits);
	if (free_count < 0)
		return free_count;
	request->blocks += shape.blocks - free_count;
	request->bytes += (shape.blocks - free_count) * shape.block_size;
	return 0;
}

static int count(struct request *request)
{
	return walk_words(request->space, count_at, request);
}

int space_count(struct space *space, u64 *blocks, u64 *bytes)
{
	struct request request = { space, .serve = count };
	int err = serve_locked(&request);

	*blocks = request.blocks;
	*bytes = request.bytes;
	return err;
}

void space_init(struct space *space, struct pool *pool, u64 start)
{
	u64 size = pool_geometry(pool)->size;
	u64 words_end = start + size / SPACE_UNIT * sizeof(u64);

	*space = (struct space){ .pool = pool,
				 .words = start,
				 .first_unit = (words_end + NEARPM_PAGE - 1) / NEARPM_PAGE *
					       NEARPM_PAGE };
	space->units = size > space->first_unit ? (size - space->first_unit) / SPACE_UNIT : 0;
	space->states[false] = pool->version == 1 ? 0 : STATE_FREE;
	space->states[true] = pool->version == 1 ? 1 : STATE_ALLOCATED;
	pthread_mutex_init(&space->lock, NULL);
}

void space_format(const struct space *space, u64 *words)
{
	for (u32 unit = 0; unit < space->units; unit++)
		words[unit] = free_word(space, unit);
}

void space_destroy(struct space *space)
{
	forget_words(space);
}
