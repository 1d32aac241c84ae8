/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Zeroing whole pages.
 */
#ifndef NVDC_ZERO_H
#define NVDC_ZERO_H

#include "nvdc/cache/cache.h"

int nvdc_cache_zero(struct nvdc_cache *cache, u64 page, u64 count);

#endif /* NVDC_ZERO_H */
