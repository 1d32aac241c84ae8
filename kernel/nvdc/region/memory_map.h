/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The memory map as the firmware gave it, before memmap= changed it.
 */
#ifndef NVDC_MEMORY_MAP_H
#define NVDC_MEMORY_MAP_H

#include <linux/types.h>

/* 1 if all of [@start, @end) is RAM, 0 if not, or a negative errno if the map is unreadable. */
int nvdc_memory_map_has_ram(u64 start, u64 end);
/* Where the entry that holds @address begins; @address if there is none. */
u64 nvdc_memory_map_entry_start(u64 address);

#endif /* NVDC_MEMORY_MAP_H */
