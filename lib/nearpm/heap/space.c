// SPDX-License-Identifier: MIT
/*
 * Keeps track of what is free. A slab is made and removed outside transactions, which is
 * safe because an empty one holds nothing, and goes when its room is needed.
 */
#include <stdlib.h>

#include "nearpm/heap/space.h"
#include "nearpm/pool/pool.h"

/* So that no allocation after an open has to read every full slab. */
#define SLABS_READ_AT_ONCE 32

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

static int no_memory(void)
{
	return pm_fail(-ENOMEM, "no memory to keep track of the heap");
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
	for (u32 unit = 0; space->slabs && unit < space->records.units; unit++)
		free(space->slabs[unit]);
	free(space->slabs);
	space->slabs = NULL;
	free_runs_destroy(&space->runs);
	memset(space->unread, 0, sizeof(space->unread));
	memset(space->with_room, 0, sizeof(space->with_room));
	space->emptied = NULL;
	space->words_read = false;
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
	space->slabs = calloc(space->records.units, sizeof(*space->slabs));
	if (!space->slabs || !free_runs_init(&space->runs, space->records.units))
		return no_memory();
	err = records_walk(&space->records, note_word, &reading);
	if (err)
		return err;
	end_free_run(&reading, space->records.units);

	/* An owner that was killed may have left a word in the caches alone. */
	err = records_persist_words(&space->records);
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

/* It stays on the list of unread slabs until it comes up there. */
static int read_slab(struct space *space, struct slab *slab)
{
	int count;

	if (slab->read)
		return 0;
	count = records_read_states(&space->records, slab->unit, slab->shape.blocks, slab->free);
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

static int remove_slab(struct space *space, struct slab *slab)
{
	int err = records_remove_slab(&space->records, slab->unit);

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

static int make_slab(struct space *space, u32 unit, u32 class)
{
	return records_add_slab(&space->records, unit, class) ?:
		       add_slab(space, unit, class)	      ?:
								read_next_slab(space, class);
}

static struct block take_from_slab(const struct space *space, struct slab *slab)
{
	u32 word = 0, bit;

	while (!slab->free[word])
		word++;
	bit = __builtin_ctzll(slab->free[word]);
	slab->free[word] &= slab->free[word] - 1;
	/* Its state is about to be logged, and the last commit flushed that line. */
	__builtin_prefetch(
		pool_at(space->records.pool, unit_offset(&space->records, slab->unit) + word * 64),
		1);
	if (!--slab->free_count)
		withdraw_slab(slab);
	return slab_block(&space->records, slab->unit, &slab->shape, word * 64 + bit);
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
		*block = large_block(&space->records, unit, units);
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
	struct usage *usage;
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
	struct pool *pool = request->space->records.pool;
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
	/* After a commit that failed, a block that counts as free may turn out to be allocated. */
	int result = pool_check_sound(space->records.pool);

	if (result)
		return result;
	result = space_could_hold(space, size) ? try_reserve(space, size, request->block) : 1;
	if (result > 0 && space_could_hold(space, size))
		result = remove_empty_slabs(space) ?: try_reserve(space, size, request->block);
	if (result > 0)
		return pm_fail(
			-ENOMEM,
			"heap %d has no room for %ju bytes; free some objects, or make a larger heap",
			space->records.pool->id, (uintmax_t)size);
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
		request->offsets[i] = unit_offset(&space->records, unit);
	return 0;
}

int space_lend(struct space *space, u32 count, u64 *offsets)
{
	return serve_locked(&(struct request){ space, lend, count, .offsets = offsets });
}

void space_take_back(struct space *space, u32 count, const u64 *offsets)
{
	pthread_mutex_lock(&space->lock);
	for (u32 i = 0; i < count; i++)
		free_runs_put(&space->runs, unit_at(&space->records, offsets[i]), 1);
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
	u64 index = (offset - unit_offset(&space->records, slab->unit) - slab->shape.first_block) /
		    slab->shape.block_size;
	/* Now, while its states are those of committed transactions. */
	int err = read_slab(space, slab);

	if (!err && index < slab->shape.blocks && !(slab->free[index / 64] >> index % 64 & 1))
		*block = slab_block(&space->records, slab->unit, &slab->shape, index);
	return err;
}

static int find_large(const struct space *space, u32 unit, struct block *block)
{
	u32 class, units;
	int err = records_read_word(&space->records, unit, &class, &units);

	if (!err && class == LARGE_CLASS)
		*block = large_block(&space->records, unit, units);
	return err;
}

static int find(struct request *request)
{
	struct space *space = request->space;
	struct block *block = request->block;
	u64 offset = request->argument;
	u32 unit = unit_at(&space->records, offset);
	int err = 0;

	block->size = 0;
	if (offset - space->records.first_unit < space_bytes(space)) {
		struct slab *slab = slab_around(space, unit);

		err = slab ? find_in_slab(space, slab, offset, block) :
			     find_large(space, unit, block);
	}
	if (err || (block->size && block->offset == offset))
		return err;
	return pm_fail(-EINVAL,
		       "no object of heap %d starts at offset %#jx; it may have been freed",
		       space->records.pool->id, (uintmax_t)offset);
}

int space_find(struct space *space, u64 offset, struct block *block)
{
	return serve_locked(&(struct request){ space, find, offset, .block = block });
}

void space_release(struct space *space, const struct block *block)
{
	pthread_mutex_lock(&space->lock);
	if (block->mark_size == 1) {
		struct slab *slab = space->slabs[unit_at(&space->records, block->mark_offset)];
		u32 index = block->mark_offset - unit_offset(&space->records, slab->unit);

		slab->free[index / 64] |= 1ull << index % 64;
		if (!slab->free_count++ && slab->listed)
			offer_slab(space, slab);
		note_if_empty(space, slab);
	} else {
		free_runs_put(&space->runs, unit_at(&space->records, block->offset),
			      block->size / SPACE_UNIT);
	}
	pthread_mutex_unlock(&space->lock);
}

/* Gives 1 if it has an allocated block at or after @from. */
static int next_in_slab(const struct space *space, u32 unit, u32 class, u64 from,
			struct block *block)
{
	const struct shape shape = shape_of(class);
	u64 first = unit_offset(&space->records, unit) + shape.first_block;
	int index = records_next_allocated(
		&space->records, unit, shape.blocks,
		from > first ? DIV_ROUND_UP(from - first, shape.block_size) : 0);

	if (index < 0 || (u32)index == shape.blocks)
		return min_t(int, index, 0);
	*block = slab_block(&space->records, unit, &shape, index);
	return 1;
}

static int find_next(struct request *request)
{
	struct space *space = request->space;
	u64 from = max_t(u64, request->argument + 1, space->records.first_unit);
	u32 unit = unit_at(&space->records,
			   min_t(u64, from, space->records.first_unit + space_bytes(space)));
	const struct slab *slab = unit < space->records.units ? slab_around(space, unit) : NULL;

	for (unit = slab ? slab->unit : unit; unit < space->records.units;) {
		u64 start = unit_offset(&space->records, unit);
		u32 class, units;
		int result = records_read_word(&space->records, unit, &class, &units);

		if (!result && class < SPACE_CLASSES)
			result = next_in_slab(space, unit, class, from, request->block);
		if (result)
			return min_t(int, result, 0);
		if (class == LARGE_CLASS && start >= from) {
			*request->block = large_block(&space->records, unit, units);
			return 0;
		}
		unit += units ?: 1;
	}
	request->block->size = 0;
	return 0;
}

int space_next(struct space *space, u64 after, struct block *block)
{
	return serve_locked(&(struct request){ space, find_next, after, .block = block });
}

static int count(struct request *request)
{
	return records_count(&request->space->records, request->usage);
}

int space_count(struct space *space, struct usage *usage)
{
	return serve_locked(&(struct request){ space, count, .usage = usage });
}

void space_init(struct space *space, struct pool *pool, u64 start)
{
	*space = (struct space){ .lock = PTHREAD_MUTEX_INITIALIZER };
	records_init(&space->records, pool, start);
}

void space_forget(struct space *space)
{
	pthread_mutex_lock(&space->lock);
	forget_words(space);
	pthread_mutex_unlock(&space->lock);
}

void space_destroy(struct space *space)
{
	forget_words(space);
}
