// SPDX-License-Identifier: MIT
/* Reads, checks and writes the words and states. docs/nearpm-formats.md describes them. */
#include "common/crc32c.h"
#include "common/persist.h"
#include "nearpm/heap/records.h"
#include "nearpm/pool/pool.h"

/* Seven bits apart, and neither is a byte that stray stores often leave. */
#define STATE_FREE 0x9c
#define STATE_ALLOCATED 0xe3

static u64 word_offset(const struct records *records, u32 unit)
{
	return records->words + unit * sizeof(u64);
}

static u64 *word_of(const struct records *records, u32 unit)
{
	return pool_at(records->pool, word_offset(records, unit));
}

/* From version 2 a word is right only in its own place, and zero never is. */
static u64 make_word(const struct records *records, u32 unit, u32 class, u32 units)
{
	const u32 covered[] = { units << 8 | class, unit };

	if (records->pool->version == 1)
		return class == FREE_CLASS ? 0 : nearpm_head_encode(covered[0]);
	return (u64)pm_crc32c(pool_geometry(records->pool)->salt, covered, sizeof(covered)) << 32 |
	       covered[0];
}

static u64 free_word(const struct records *records, u32 unit)
{
	return make_word(records, unit, FREE_CLASS, 0);
}

static int damaged(const struct records *records, u64 offset)
{
	return pm_fail(-EUCLEAN, "heap %d is damaged at byte %ju", records->pool->id,
		       (uintmax_t)offset);
}

int records_read_word(const struct records *records, u32 unit, u32 *class, u32 *units)
{
	u64 word = READ_ONCE(*word_of(records, unit));
	bool possible;

	*class = word ? word & 255 : FREE_CLASS;
	*units = (u32)word >> 8;
	if (*class < SPACE_CLASSES)
		possible = *units == shape_of(*class).units;
	else
		possible = *class == (*units ? LARGE_CLASS : FREE_CLASS);
	if (!possible || *units > records->units - unit ||
	    word != make_word(records, unit, *class, *units))
		return damaged(records, word_offset(records, unit));
	return 0;
}

int records_walk(const struct records *records,
		 int (*visit)(void *argument, u32 unit, u32 class, u32 units), void *argument)
{
	u32 end = 0, class, units;
	int err = 0;

	for (u32 unit = 0; unit < records->units && !err; unit++) {
		err = records_read_word(records, unit, &class, &units);
		if (!err && unit < end && units)
			err = damaged(records, word_offset(records, unit));
		if (!err && unit >= end) {
			err = visit(argument, unit, class, units);
			end = unit + units;
		}
	}
	return err;
}

int records_read_states(const struct records *records, u32 unit, u32 blocks, u64 *bits)
{
	const u8 *states = pool_at(records->pool, unit_offset(records, unit));
	int count = 0;

	memset(bits, 0, MAX_SLAB_BLOCKS / 8);
	for (u32 i = 0; i < blocks; i++) {
		u8 state = states[i];

		if (state == records->states[true])
			continue;
		if (state != records->states[false])
			return damaged(records, unit_offset(records, unit) + i);
		bits[i / 64] |= 1ull << i % 64;
		count++;
	}
	return count;
}

int records_next_allocated(const struct records *records, u32 unit, u32 blocks, u32 index)
{
	const u8 *states = pool_at(records->pool, unit_offset(records, unit));

	for (; index < blocks; index++) {
		u8 state = READ_ONCE(states[index]);

		if (state == records->states[true])
			return index;
		if (state != records->states[false])
			return damaged(records, unit_offset(records, unit) + index);
	}
	return blocks;
}

int records_persist_words(const struct records *records)
{
	pm_flush(word_of(records, 0), records->units * sizeof(u64));
	pm_drain();
	return pm_mapping_sync(&records->pool->mapping, records->words,
			       records->units * sizeof(u64));
}

static int set_word(const struct records *records, u32 unit, u64 word)
{
	int err;

	pm_publish(word_of(records, unit), word);
	pm_drain();
	err = pm_mapping_sync(&records->pool->mapping, word_offset(records, unit), sizeof(u64));
	if (err)
		WRITE_ONCE(records->pool->failed, true);
	return err;
}

/* The states are durably free before the word says that they are states. */
int records_add_slab(const struct records *records, u32 unit, u32 class)
{
	struct shape shape = shape_of(class);
	u64 offset = unit_offset(records, unit);
	u8 states[MAX_SLAB_BLOCKS] = { 0 };

	memset(states, records->states[false], shape.blocks);
	pm_copy(pool_at(records->pool, offset), states, shape.first_block);
	pm_drain();
	return pm_mapping_sync(&records->pool->mapping, offset, shape.first_block) ?:
		       set_word(records, unit, make_word(records, unit, class, shape.units));
}

int records_remove_slab(const struct records *records, u32 unit)
{
	return set_word(records, unit, free_word(records, unit));
}

struct block large_block(const struct records *records, u32 unit, u32 units)
{
	return (struct block){
		.offset = unit_offset(records, unit),
		.size = (u64)units * SPACE_UNIT,
		.mark_offset = word_offset(records, unit),
		.mark_size = sizeof(u64),
		.mark = { free_word(records, unit), make_word(records, unit, LARGE_CLASS, units) },
	};
}

struct tally {
	const struct records *records;
	struct usage *usage;
};

static int count_at(void *argument, u32 unit, u32 class, u32 units)
{
	const struct tally *tally = argument;
	struct usage *usage = tally->usage;
	u64 bits[MAX_SLAB_BLOCKS / 64];
	struct shape shape;
	int free_count;

	if (class >= SPACE_CLASSES) {
		usage->blocks += class == LARGE_CLASS;
		usage->bytes += (u64)units * SPACE_UNIT;
		return 0;
	}
	shape = shape_of(class);
	free_count = records_read_states(tally->records, unit, shape.blocks, bits);
	if (free_count < 0)
		return free_count;
	usage->blocks += shape.blocks - free_count;
	usage->bytes += (shape.blocks - free_count) * shape.block_size;
	usage->bytes_in_slabs += (shape.blocks - free_count) * shape.block_size;
	usage->bytes_of_slabs += (u64)units * SPACE_UNIT;
	return 0;
}

int records_count(const struct records *records, struct usage *usage)
{
	*usage = (struct usage){ 0 };
	return records_walk(records, count_at, &(struct tally){ records, usage });
}

void records_init(struct records *records, struct pool *pool, u64 start)
{
	u64 size = pool_geometry(pool)->size;
	u64 words_end = start + size / SPACE_UNIT * sizeof(u64);

	*records = (struct records){ .pool = pool,
				     .words = start,
				     .first_unit =
					     DIV_ROUND_UP(words_end, NEARPM_PAGE) * NEARPM_PAGE };
	records->units = size > records->first_unit ? (size - records->first_unit) / SPACE_UNIT : 0;
	records->states[false] = pool->version == 1 ? 0 : STATE_FREE;
	records->states[true] = pool->version == 1 ? 1 : STATE_ALLOCATED;
}

void records_format(const struct records *records, u64 *words)
{
	for (u32 unit = 0; unit < records->units; unit++)
		words[unit] = free_word(records, unit);
}
