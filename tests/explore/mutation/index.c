// SPDX-License-Identifier: MIT
/*
 * A hash index that flushes by itself. It is extendible hashing: the low bits of a key pick a
 * segment from a directory, and a full segment splits, after the directory has doubled if it must.
 * One 8-byte store commits each insert, update, removal and doubling. A split has a redo log.
 * Values are records that are written once, with non-temporal stores, and space is never reused.
 */
#include <fcntl.h>
#include <immintrin.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "site.h"
#include "subject.h"

#define LINE 64
#define SLOTS 8
#define MAX_DEPTH 16
#define own_line __attribute__((aligned(LINE)))

#define at_site(call)               \
	do {                        \
		if (site_is_kept()) \
			call;       \
	} while (0)
#define flush(object, size) at_site(write_back(object, size))
#define fence() at_site(_mm_sfence())
/* Without its site, this is a plain copy. */
#define stream(to, from)                                            \
	do {                                                        \
		if (site_is_kept())                                 \
			copy_past_cache(to, from, sizeof(*(from))); \
		else                                                \
			*(to) = *(from);                            \
	} while (0)

struct record {
	uint64_t words[2 * LINE / 8];
};

struct segment {
	/* Its keys have @suffix in their low @depth bits. @used has a bit for each slot. */
	uint64_t depth, suffix, used;
	struct slot {
		uint64_t key, record;
	} own_line slots[SLOTS];
};

struct directory {
	uint64_t depth, segments[];
};

/* All links are offsets from here. */
static struct header {
	own_line uint64_t directory;
	own_line uint64_t allocated;
	own_line uint64_t is_splitting;
	own_line struct split {
		uint64_t old, new, moved;
	} split;
} * header;
static size_t pool_size;

static void write_back(const void *object, size_t size)
{
	for (uintptr_t line = (uintptr_t)object & -LINE; line < (uintptr_t)object + size;
	     line += LINE)
		asm volatile("clwb (%0)" : : "r"(line) : "memory");
}

static void copy_past_cache(void *to, const void *from, size_t size)
{
	for (size_t i = 0; i < size / sizeof(__m128i); i++)
		_mm_stream_si128((__m128i *)to + i, _mm_loadu_si128((const __m128i *)from + i));
}

static void *at(uint64_t offset)
{
	require(offset >= sizeof(*header) && offset < sizeof(*header) + header->allocated);
	return (char *)header + offset;
}

static uint64_t low_bits(uint64_t key, uint64_t depth)
{
	return key & ((1ull << depth) - 1);
}

static size_t directory_size(uint64_t depth)
{
	return sizeof(struct directory) + (sizeof(uint64_t) << depth);
}

/* The caller fences before it links the space in. */
static uint64_t allocate(size_t size)
{
	uint64_t offset = sizeof(*header) + header->allocated;

	require(offset + size <= pool_size);
	header->allocated += (size + LINE - 1) & -LINE;
	flush(&header->allocated, 8);
	return offset;
}

static void switch_directory(uint64_t offset)
{
	const struct directory *directory = at(offset);

	flush(directory, directory_size(directory->depth));
	fence();
	header->directory = offset;
	flush(&header->directory, 8);
	fence();
}

static void double_directory(void)
{
	const struct directory *old = at(header->directory);
	uint64_t offset = allocate(directory_size(old->depth + 1));
	struct directory *new = at(offset);

	require(old->depth < MAX_DEPTH);
	new->depth = old->depth + 1;
	for (uint64_t i = 0; i < 1ull << new->depth; i++)
		new->segments[i] = old->segments[low_bits(i, old->depth)];
	switch_directory(offset);
}

static uint64_t write_segment(const struct segment *segment)
{
	uint64_t offset = allocate(sizeof(*segment));

	stream((struct segment *)at(offset), segment);
	return offset;
}

/* Recovery may do this again. */
static void finish_split(void)
{
	struct directory *directory = at(header->directory);
	struct segment *old = at(header->split.old);
	const struct segment *new = at(header->split.new);

	for (uint64_t i = new->suffix; i < 1ull << directory->depth; i += 1ull << new->depth) {
		directory->segments[i] = header->split.new;
		flush(&directory->segments[i], 8);
	}
	old->depth = new->depth;
	old->used &= ~header->split.moved;
	flush(old, LINE);
	fence();
	header->is_splitting = false;
	flush(&header->is_splitting, 8);
	fence();
}

static void split(uint64_t offset)
{
	const struct segment *old = at(offset);
	struct segment new = *old;

	if (old->depth == ((struct directory *)at(header->directory))->depth)
		double_directory();
	new.suffix |= 1ull << new.depth++;
	for (int i = 0; i < SLOTS; i++)
		if (low_bits(new.slots[i].key, new.depth) != new.suffix)
			new.used &= ~(1u << i);
	header->split = (struct split){ offset, write_segment(&new), new.used };
	flush(&header->split, sizeof(header->split));
	fence();
	header->is_splitting = true;
	flush(&header->is_splitting, 8);
	fence();
	finish_split();
}

static uint64_t segment_of(uint64_t key)
{
	const struct directory *directory = at(header->directory);

	return directory->segments[low_bits(key, directory->depth)];
}

static struct slot *find(uint64_t key)
{
	struct segment *segment = at(segment_of(key));

	for (int i = 0; i < SLOTS; i++)
		if (segment->used >> i & 1 && segment->slots[i].key == key)
			return &segment->slots[i];
	return NULL;
}

static struct record record_of(uint64_t value)
{
	struct record record = { 0 };

	for (size_t i = 0; i < sizeof(record) / 8; i++)
		record.words[i] = value * (i + 1);
	return record;
}

static uint64_t write_record(uint64_t value)
{
	const struct record record = record_of(value);
	uint64_t offset = allocate(sizeof(record));

	stream((struct record *)at(offset), &record);
	return offset;
}

static void insert(uint64_t key, uint64_t value)
{
	struct segment *segment;
	int slot;

	while ((segment = at(segment_of(key)))->used == (1u << SLOTS) - 1)
		split(segment_of(key));
	slot = __builtin_ctzll(~segment->used);
	segment->slots[slot] = (struct slot){ key, write_record(value) };
	flush(&segment->slots[slot], sizeof(struct slot));
	fence();
	segment->used |= 1u << slot;
	flush(&segment->used, 8);
	fence();
}

static void update(struct slot *slot, uint64_t value)
{
	uint64_t record = write_record(value);

	fence();
	slot->record = record;
	flush(&slot->record, 8);
	fence();
}

static void erase(uint64_t key)
{
	struct segment *segment = at(segment_of(key));

	segment->used &= ~(1u << (find(key) - segment->slots));
	flush(&segment->used, 8);
	fence();
}

/* Runs of keys share their low bits, so that one insert can take several splits. */
static uint64_t key_of(unsigned int number)
{
	return (number % (SLOTS + 1) + 1) << 3 | number / (SLOTS + 1);
}

struct abilities subject_choose(const char *name)
{
	require(!strcmp(name, "index"));
	return (struct abilities){ .updates = true };
}

void subject_setup(const char *path, size_t size)
{
	int file = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);

	require(file >= 0 && !ftruncate(file, size) && !close(file));
}

void subject_open(const char *path)
{
	int file = open(path, O_RDWR);

	pool_size = lseek(file, 0, SEEK_END);
	header = mmap(NULL, pool_size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
	require(header != MAP_FAILED && !close(file));
	if (header->is_splitting)
		finish_split();
}

void subject_create(void)
{
	uint64_t offset = allocate(directory_size(0));
	struct directory *directory = at(offset);

	directory->depth = 0;
	directory->segments[0] = write_segment(&(struct segment){ 0 });
	switch_directory(offset);
}

void subject_destroy(void)
{
	errx(2, "the index cannot be destroyed");
}

bool subject_exists(void)
{
	return header->directory;
}

void subject_put(unsigned int key, unsigned int value)
{
	struct slot *slot = find(key_of(key));

	if (slot)
		update(slot, value);
	else
		insert(key_of(key), value);
}

void subject_remove(unsigned int key)
{
	erase(key_of(key));
}

unsigned int subject_get(unsigned int key)
{
	const struct slot *slot = find(key_of(key));
	struct record whole;

	if (!slot)
		return 0;
	whole = record_of(*(uint64_t *)at(slot->record));
	require(whole.words[0] && whole.words[0] <= VALUES);
	require(!memcmp(at(slot->record), &whole, sizeof(whole)));
	return whole.words[0];
}

size_t subject_verify(void)
{
	const struct directory *directory = at(header->directory);
	size_t count = 0;

	require(directory->depth <= MAX_DEPTH);
	for (uint64_t i = 0; i < 1ull << directory->depth; i++) {
		const struct segment *segment = at(directory->segments[i]);

		require(segment->depth <= directory->depth);
		require(segment->suffix == low_bits(i, segment->depth));
		require(directory->segments[segment->suffix] == directory->segments[i]);
		for (int slot = 0; i == segment->suffix && slot < SLOTS; slot++) {
			if (!(segment->used >> slot & 1))
				continue;
			require(find(segment->slots[slot].key) == &segment->slots[slot]);
			count++;
		}
	}
	return count;
}
