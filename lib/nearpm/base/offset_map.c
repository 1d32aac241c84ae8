// SPDX-License-Identifier: MIT
/* Open addressing, at most half full. An item of an earlier era counts as free. */
#include <stdlib.h>

#include "common/error.h"
#include "nearpm/base/offset_map.h"

struct offset_item {
	u64 offset;
	u64 value;
	u64 era;
};

static struct offset_item *find(const struct offset_map *map, u64 offset)
{
	for (size_t i = offset * 0x9e3779b97f4a7c15 >> 32;; i++) {
		struct offset_item *item = &map->items[i & (map->capacity - 1)];

		if (item->era != map->era || item->offset == offset)
			return item;
	}
}

void offset_map_put(struct offset_map *map, u64 offset, u64 value)
{
	struct offset_item *item = find(map, offset);

	map->count += item->era != map->era;
	*item = (struct offset_item){ offset, value, map->era };
}

u64 offset_map_get(const struct offset_map *map, u64 offset)
{
	const struct offset_item *item = map->count ? find(map, offset) : NULL;

	return item && item->era == map->era ? item->value : 0;
}

int offset_map_reserve(struct offset_map *map, size_t more)
{
	struct offset_map larger = { .capacity = 64, .era = 1 };

	if (2 * (map->count + more) <= map->capacity)
		return 0;
	while (larger.capacity < 2 * (map->count + more))
		larger.capacity *= 2;
	larger.items = calloc(larger.capacity, sizeof(*larger.items));
	if (!larger.items)
		return pm_fail(-ENOMEM, "no memory to track %zu ranges", map->count + more);

	for (size_t i = 0; i < map->capacity; i++)
		if (map->items[i].era == map->era)
			offset_map_put(&larger, map->items[i].offset, map->items[i].value);
	free(map->items);
	*map = larger;
	return 0;
}
