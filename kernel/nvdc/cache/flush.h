/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Writing dirty slots back while they keep their pages.
 */
#ifndef NVDC_FLUSH_H
#define NVDC_FLUSH_H

#include "nvdc/cache/cache.h"

/* Writes back a slot that the caller has claimed, and releases it. */
int nvdc_slot_clean(struct nvdc_cache *cache, struct nvdc_slot *slot, bool background);
/* Makes every finished write as durable as the durability setting promises. */
int nvdc_cache_flush(struct nvdc_cache *cache);

#endif /* NVDC_FLUSH_H */
