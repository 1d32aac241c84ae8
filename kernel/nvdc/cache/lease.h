/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The common hit. It is inline because a read() of one page is so short that each call shows.
 */
#ifndef NVDC_HIT_H
#define NVDC_HIT_H

#include <linux/hash.h>
#include <linux/rculist.h>

#include "nvdc/cache/cache.h"
#include "nvdc/base/stats.h"

static inline struct hlist_head *nvdc_bucket_for(struct nvdc_cache *cache, u64 page)
{
	return &cache->buckets[hash_64(page, cache->bucket_bits)];
}

/*
 * Slots are never freed, so this is safe without the lock. It may then miss a
 * page, if a slot moves to another bucket under it.
 */
static __always_inline struct nvdc_slot *nvdc_cache_lookup(struct nvdc_cache *cache, u64 page)
{
	struct nvdc_slot *slot;

	hlist_for_each_entry_rcu(slot, nvdc_bucket_for(cache, page), hash, true)
		if (READ_ONCE(slot->page) == page)
			return slot;
	return NULL;
}

/* Does as nvdc_cache_lease() if there is nothing to wait for or to start, and else gives NULL. */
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
	nvdc_stat_inc(hits);
	if (cache->policy->touch)
		cache->policy->touch(cache->policy_state, nvdc_slot_number(cache, slot));
	return slot;
}

#endif /* NVDC_HIT_H */
