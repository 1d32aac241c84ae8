/* SPDX-License-Identifier: MIT */
/* A hash table from pool offsets to numbers, which is emptied in constant time. */
#ifndef NEARPM_OFFSET_MAP_H
#define NEARPM_OFFSET_MAP_H

#include "model/base/shim.h"

/* Zeroed memory is an empty map. Free @items when done. */
struct offset_map {
	struct offset_item *items;
	size_t capacity;
	size_t count;
	u64 era;
};

/* Makes sure that @more puts will succeed. Returns 0 or -ENOMEM. */
int offset_map_reserve(struct offset_map *map, size_t more);
void offset_map_put(struct offset_map *map, u64 offset, u64 value);
/* Gives 0 for an offset that is not there. */
u64 offset_map_get(const struct offset_map *map, u64 offset);

static inline void offset_map_clear(struct offset_map *map)
{
	map->count = 0;
	map->era++;
}

#endif /* NEARPM_OFFSET_MAP_H */
