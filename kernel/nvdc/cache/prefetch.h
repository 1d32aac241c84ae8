/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Filling slots ahead of sequential accesses.
 */
#ifndef NVDC_PREFETCH_H
#define NVDC_PREFETCH_H

#include "nvdc/cache/cache.h"

void nvdc_prefetch_follow(struct nvdc_cache *cache, u64 page, const struct nvdc_caller *caller);

/* Call after a miss on @page, or the first use of it if it was prefetched. */
static inline void nvdc_prefetch_after(struct nvdc_cache *cache, u64 page,
				       const struct nvdc_caller *caller)
{
	if (nvdc_controller_setting(cache->controller, prefetch_pages))
		nvdc_prefetch_follow(cache, page, caller);
}

#endif /* NVDC_PREFETCH_H */
