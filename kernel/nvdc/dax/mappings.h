/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Slots that faults have mapped into processes, and taking them back.
 */
#ifndef NVDC_MAPPED_H
#define NVDC_MAPPED_H

#include "nvdc/cache/cache.h"

/* Faults start revoking at this distance from the floor, so they seldom reach it. */
#define NVDC_REVOKE_AHEAD 64

/* This many slots are never mapped, so that a bio can always get one. */
static inline u32 nvdc_unmapped_floor(const struct nvdc_cache *cache)
{
	return clamp(cache->slot_count / 128, 64u, 256u);
}

/* A copy on write holds its source too. */
#define NVDC_SLOTS_PER_TURN 2

/* Turns may have half of the floor. Any more come out of the slots that can be mapped. */
static inline int nvdc_mapped_limit(const struct nvdc_cache *cache)
{
	u32 floor = nvdc_unmapped_floor(cache);

	return cache->slot_count -
	       max(floor, floor / 2 + NVDC_SLOTS_PER_TURN * atomic_read(&cache->turns));
}

void nvdc_mapped_init(struct nvdc_cache *cache);
void nvdc_mapped_stop(struct nvdc_cache *cache);
void nvdc_mapped_destroy(struct nvdc_cache *cache);

/* Leases the slot of @page and notes that the caller's fault maps it at @index. */
struct nvdc_slot *nvdc_cache_lease_to_map(struct nvdc_cache *cache, u64 page,
					  const struct nvdc_caller *caller, pgoff_t index);

/* Tries to leave the slot unmapped. Its page stays cached. */
bool nvdc_slot_revoke(struct nvdc_cache *cache, struct nvdc_slot *slot,
		      const struct nvdc_caller *caller);

/* The same for whichever mapped slot comes next. */
bool nvdc_revoke_next(struct nvdc_cache *cache, const struct nvdc_caller *caller);

/* Has a worker revoke some slot, for a caller that may not. */
void nvdc_revoke_later(struct nvdc_cache *cache);

#endif /* NVDC_MAPPED_H */
