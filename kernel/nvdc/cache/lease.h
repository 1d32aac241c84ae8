/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Getting a lease on a page.
 */
#ifndef NVDC_LEASE_H
#define NVDC_LEASE_H

#include "nvdc/cache/cache.h"

/* Leases the slot of @page, and fills one first if there is none. Counts a hit or a miss. */
struct nvdc_slot *nvdc_cache_lease(struct nvdc_cache *cache, u64 page,
				   const struct nvdc_caller *caller);
/* Gives NULL if @page is not cached, and an error if the power is off. Counts nothing. */
struct nvdc_slot *nvdc_cache_lease_cached(struct nvdc_cache *cache, u64 page);

/*
 * Leases the slot of @page if there is nothing to wait for or to start, and else gives NULL.
 * These are inline because a read() of one page is so short that each call shows.
 */
static __always_inline struct nvdc_slot *nvdc_cache_try_lease(struct nvdc_cache *cache, u64 page)
{
	struct nvdc_slot *slot = nvdc_cache_lookup(cache, page);

	if (unlikely(!slot || !atomic_inc_unless_negative(&slot->leases)))
		return NULL;
	if (unlikely(slot->page != page || READ_ONCE(slot->prefetched) ||
		     nvdc_power_is_off(cache->power))) {
		nvdc_slot_release(slot);
		return NULL;
	}
	nvdc_stat_inc(cache->stats, hits);
	return slot;
}

/* Must follow a lease that nvdc_cache_try_lease() has given. */
static __always_inline void nvdc_slot_touch(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	if (cache->policy->touch)
		cache->policy->touch(cache->policy_state, nvdc_slot_number(cache, slot));
}

#endif /* NVDC_LEASE_H */
