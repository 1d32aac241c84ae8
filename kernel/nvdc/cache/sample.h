/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Lets the policy see references made through mappings.
 *
 * A load or store through a mapping that is in place never reaches the driver. So a hand goes
 * round the slots, a few for each miss, and revokes their mappings. The pages stay cached,
 * and the next reference to each is a fault and a hit.
 */
#ifndef NVDC_SAMPLE_H
#define NVDC_SAMPLE_H

#include "nvdc/dax/mappings.h"

/*
 * The hand must pass a page before the policy comes back to it. Four slots for each miss are
 * enough while the pages in steady use fill up to three quarters of the cache.
 */
#define NVDC_SAMPLED_PER_MISS 4

static inline void nvdc_sample_mappings(struct nvdc_cache *cache, const struct nvdc_caller *caller)
{
	unsigned int i;

	for (i = 0; i < NVDC_SAMPLED_PER_MISS && atomic_read(&cache->mapped_count); i++) {
		u32 number = READ_ONCE(cache->sampling_hand);

		WRITE_ONCE(cache->sampling_hand, number + 1 < cache->slot_count ? number + 1 : 0);
		if (!nvdc_slot_is_mapped(cache, &cache->slots[number]))
			continue;
		if (caller->dax)
			nvdc_slot_revoke(cache, &cache->slots[number], caller);
		else
			nvdc_revoke_later(cache);
	}
}

#endif /* NVDC_SAMPLE_H */
