/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * How the reserved region is divided, and the entries of its slot map.
 *
 *   header | command area | slot map | buffer index | buffer | slots
 */
#ifndef NVDC_MODEL_LAYOUT_H
#define NVDC_MODEL_LAYOUT_H

#include "model/base/command.h"

#define NVDC_MIN_SLOTS 512
#define NVDC_COMMAND_PAGE 1
#define NVDC_MAP_PAGE 2
#define NVDC_BUFFER_RECORD_SIZE 32

/* Places and lengths are in pages from the start of the region. */
struct nvdc_layout {
	u32 slots;
	u32 buffer_pages;
	u64 buffer_index;
	u64 buffer;
	u64 first_slot;
	u64 end;
};

struct nvdc_layout nvdc_layout_of(u32 slots, u32 buffer_pages);

/* The most slots that fit in @region_pages beside the rest; 0 if none do. */
u32 nvdc_layout_max_slots(u64 region_pages, u32 buffer_pages);

enum nvdc_slot_state {
	NVDC_SLOT_EMPTY,
	NVDC_SLOT_CLEAN,
	NVDC_SLOT_DIRTY,
	NVDC_SLOT_DAMAGED, /* never stored: the entry failed its check */
};

/* An entry is one word, so that it changes atomically. An empty one is 0. */
u64 nvdc_map_encode(u32 slot, u64 page, enum nvdc_slot_state state);
enum nvdc_slot_state nvdc_map_decode(u32 slot, u64 entry, u64 *page);

#endif /* NVDC_MODEL_LAYOUT_H */
