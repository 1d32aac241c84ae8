/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Filling slots ahead of sequential accesses.
 */
#ifndef NVDC_PREFETCH_H
#define NVDC_PREFETCH_H

#include "nvdc/cache/cache.h"

/* Call after a miss on @page, or the first use of it if it was prefetched. */
void nvdc_prefetch_after(struct nvdc_cache *cache, u64 page, const struct nvdc_caller *caller);

#endif /* NVDC_PREFETCH_H */
