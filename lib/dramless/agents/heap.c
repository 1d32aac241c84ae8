// SPDX-License-Identifier: MIT
/* See heap.h. */
#include "heap.h"

#define REGION_SHIFT 34
#define LEAST_SHIFT 5
#define MOST_LIVE_BYTES (4ul << 30)
/* After each allocation, so that a store just past it is not in the next. */
#define GAP_BYTES 16

/* A block's entry is this and its size, or else the number of the next free block plus 1. */
#define LIVE (1ul << 63)

/* By the power of two that is its blocks' size. */
static struct region {
	u64 *entries;
	u64 used;
	u64 first_free; /* plus 1 */
} regions[REGION_SHIFT];

static u64 live_bytes, peak_bytes;

static u64 block_address(u64 shift, u64 number)
{
	return HEAP_BASE + (shift << REGION_SHIFT) + (number << shift);
}

static bool open_region(u64 shift)
{
	const u64 bytes = 1ul << REGION_SHIFT;

	if (!regions[shift].entries && map_zeros(block_address(shift, 0), bytes))
		regions[shift].entries = map_zeros(0, (bytes >> shift) * sizeof(u64));
	return regions[shift].entries;
}

void *heap_allocate(size_t size, size_t alignment)
{
	struct region *region;
	u64 shift, number;

	if (size > MOST_LIVE_BYTES - live_bytes || alignment > MOST_LIVE_BYTES)
		goto full;
	shift = max_t(u64, __fls(max_t(u64, size + GAP_BYTES, alignment) - 1) + 1, LEAST_SHIFT);
	region = &regions[shift];
	if (!open_region(shift) || (!region->first_free && region->used >> (REGION_SHIFT - shift)))
		goto full;

	number = region->first_free ? region->first_free - 1 : region->used++;
	region->first_free = region->entries[number];
	region->entries[number] = LIVE | size;
	live_bytes += size;
	peak_bytes = max_t(u64, peak_bytes, live_bytes);
	return (void *)block_address(shift, number);
full:
	errno = ENOMEM;
	return NULL;
}

struct place {
	struct region *region;
	u64 number;
	struct span allocation; /* empty, at 0, if there is none */
};

static struct place locate(u64 address)
{
	const u64 shift = (address - HEAP_BASE) >> REGION_SHIFT;
	struct place place = { 0 };

	if (shift >= ARRAY_SIZE(regions))
		return place;
	place.region = &regions[shift];
	place.number = (address - block_address(shift, 0)) >> shift;
	if (place.number < place.region->used && place.region->entries[place.number] & LIVE)
		place.allocation = (struct span){ block_address(shift, place.number),
						  place.region->entries[place.number] & ~LIVE };
	return place;
}

static struct place locate_block(const void *block)
{
	const struct place place = locate((u64)block);

	if (!place.region || place.allocation.start != (u64)block)
		give_up(-EFAULT, "frees %p, which is not allocated, or is already free", block);
	return place;
}

size_t heap_size_of(const void *block)
{
	return locate_block(block).allocation.size;
}

void heap_free(void *block)
{
	struct place place;

	if (!block)
		return;
	place = locate_block(block);
	live_bytes -= place.allocation.size;
	place.region->entries[place.number] = place.region->first_free;
	place.region->first_free = place.number + 1;
}

bool heap_holds(u64 address, u64 size)
{
	return span_holds(locate(address).allocation, address, size);
}

u64 heap_peak(void)
{
	return peak_bytes;
}
