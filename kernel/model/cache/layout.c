// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The arithmetic of the region's layout. Stored regions depend on every line of it.
 *
 *   63..62  61..33  32..0
 *   state   check   page      a slot map entry
 */
#include "model/cache/layout.h"

#define STATE_SHIFT 62
#define CHECK_BITS (STATE_SHIFT - NVDC_PAGE_BITS)

static u64 pages_for(u64 bytes)
{
	return (bytes + NVDC_PAGE_SIZE - 1) / NVDC_PAGE_SIZE;
}

struct nvdc_layout nvdc_layout_of(u32 slots, u32 buffer_pages)
{
	struct nvdc_layout layout = { .slots = slots, .buffer_pages = buffer_pages };

	layout.buffer_index = NVDC_MAP_PAGE + pages_for(slots * sizeof(u64));
	layout.buffer =
		layout.buffer_index + pages_for((u64)buffer_pages * NVDC_BUFFER_RECORD_SIZE);
	layout.first_slot = layout.buffer + buffer_pages;
	layout.end = layout.first_slot + slots;
	return layout;
}

u32 nvdc_layout_max_slots(u64 region_pages, u32 buffer_pages)
{
	const u64 entries_per_page = NVDC_PAGE_SIZE / sizeof(u64);
	u64 fixed = nvdc_layout_of(0, buffer_pages).end;
	u64 left = region_pages > fixed ? region_pages - fixed : 0;
	u64 slots = left - (left + entries_per_page) / (entries_per_page + 1);

	return slots < NVDC_MAX_SLOTS ? slots : NVDC_MAX_SLOTS;
}

/* The check covers the slot's number too, so an entry is valid in one place only. */
u64 nvdc_map_encode(u32 slot, u64 page, enum nvdc_slot_state state)
{
	u64 entry = (u64)state << STATE_SHIFT | page;
	u64 mixed = (entry | (u64)slot << NVDC_PAGE_BITS) * 0x9e3779b97f4a7c15;

	if (state == NVDC_SLOT_EMPTY)
		return 0;
	mixed = (mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15;
	return entry | mixed >> (64 - CHECK_BITS) << NVDC_PAGE_BITS;
}

enum nvdc_slot_state nvdc_map_decode(u32 slot, u64 entry, u64 *page)
{
	enum nvdc_slot_state state = entry >> STATE_SHIFT;

	*page = entry & (NVDC_MAX_PAGES - 1);
	return entry == nvdc_map_encode(slot, *page, state) ? state : NVDC_SLOT_DAMAGED;
}
