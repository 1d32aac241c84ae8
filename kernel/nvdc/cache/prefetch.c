// SPDX-License-Identifier: GPL-2.0
/*
 * Fills slots ahead of sequential accesses. The task that sets a prefetch off picks its slot
 * and its victim, and the controller's thread ends it.
 */
#include <linux/slab.h>

#include "nvdc/cache/evict.h"
#include "nvdc/cache/prefetch.h"

struct prefetch {
	struct nvdc_cache *cache;
	struct nvdc_room room;
	struct nvdc_request fill;
	struct nvdc_request writeback; /* if it is not merged with the fill */
	atomic_t running;
};

static void put(struct prefetch *prefetch)
{
	if (atomic_dec_and_test(&prefetch->running))
		kfree(prefetch);
}

static void end_fill(struct nvdc_request *request)
{
	struct prefetch *prefetch = container_of(request, struct prefetch, fill);

	if (request->merged.opcode)
		nvdc_victim_end(prefetch->cache, prefetch->room.victim, request->merged_error);
	nvdc_slot_end_fill(prefetch->cache, prefetch->room.slot, request->error, 0);
	put(prefetch);
}

static void end_writeback(struct nvdc_request *request)
{
	struct prefetch *prefetch = container_of(request, struct prefetch, writeback);

	nvdc_victim_end(prefetch->cache, prefetch->room.victim, request->error);
	put(prefetch);
}

static void submit(struct prefetch *prefetch, u64 page)
{
	struct nvdc_cache *cache = prefetch->cache;
	const struct nvdc_room *room = &prefetch->room;
	u32 number = nvdc_slot_number(cache, room->slot);
	bool apart = room->victim && !nvdc_controller_setting(cache->controller, merge_commands);

	room->slot->prefetched = true;
	nvdc_stat_inc(cache->stats, prefetches);
	prefetch->fill.command = (struct nvdc_command){ NVDC_CACHEFILL, number, page };
	if (room->victim)
		nvdc_room_add_writeback(cache, room,
					apart ? &prefetch->writeback : &prefetch->fill);

	atomic_set(&prefetch->running, 1 + apart);
	nvdc_controller_submit(cache->controller, &prefetch->fill, end_fill);
	if (apart)
		nvdc_controller_submit(cache->controller, &prefetch->writeback, end_writeback);
}

static bool prefetch_page(struct nvdc_cache *cache, u64 page, const struct nvdc_caller *caller)
{
	struct prefetch *prefetch = kzalloc(sizeof(*prefetch), GFP_NOWAIT | __GFP_NOWARN);

	if (prefetch && nvdc_cache_make_room_ahead(cache, caller, &prefetch->room)) {
		prefetch->cache = cache;
		if (nvdc_slot_assign_page(cache, prefetch->room.slot, page)) {
			submit(prefetch, page);
			return true;
		}
		nvdc_room_cancel(cache, &prefetch->room);
	}
	kfree(prefetch);
	return false;
}

void nvdc_prefetch_follow(struct nvdc_cache *cache, u64 page, const struct nvdc_caller *caller)
{
	/* The caller holds a lease, so it may wait for no file but the one that it is faulting. */
	const struct nvdc_caller ahead = { .faulting = caller->faulting };
	u64 left = nvdc_controller_setting(cache->controller, prefetch_pages);

	if (!nvdc_streams_follow(&cache->streams, page))
		return;
	while (left-- && ++page < cache->controller->media->pages)
		if (!nvdc_cache_lookup(cache, page) && !prefetch_page(cache, page, &ahead))
			break;
}
