/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Room for a page.
 */
#ifndef NVDC_EVICT_H
#define NVDC_EVICT_H

#include "nvdc/cache/cache.h"

struct nvdc_room {
	struct nvdc_slot *slot; /* busy, with no page */
	/* NULL, or the busy slot that @slot is a spare for. It has yet to be written back. */
	struct nvdc_slot *victim;
	u64 done_ns; /* when the miss began, or a writeback that made the room ended; or 0 */
};

/* @room has only its done_ns set. */
int nvdc_cache_make_room(struct nvdc_cache *cache, const struct nvdc_caller *caller,
			 struct nvdc_room *room);
/* Never waits for a command or for a slot. */
bool nvdc_cache_make_room_ahead(struct nvdc_cache *cache, const struct nvdc_caller *caller,
				struct nvdc_room *room);
/* Adds the writeback of the room's victim to @request, as its command or merged with it. */
void nvdc_room_add_writeback(struct nvdc_cache *cache, const struct nvdc_room *room,
			     struct nvdc_request *request);
/* Frees a room's victim that was written back, and keeps one that was not. */
void nvdc_victim_end(struct nvdc_cache *cache, struct nvdc_slot *victim, int error);
/* Gives back a room that was not needed. */
void nvdc_room_cancel(struct nvdc_cache *cache, const struct nvdc_room *room);
/* Pauses before another try for a slot. @deadline starts as 0. */
int nvdc_cache_wait(const struct nvdc_caller *caller, unsigned long *deadline);

#endif /* NVDC_EVICT_H */
