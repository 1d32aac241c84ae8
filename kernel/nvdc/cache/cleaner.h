/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Background cleaning: a thread that writes dirty slots back while the device is idle.
 */
#ifndef NVDC_CLEANER_H
#define NVDC_CLEANER_H

#include "nvdc/cache/cache.h"

int nvdc_cleaner_start(struct nvdc_cache *cache, const char *name);
void nvdc_cleaner_stop(struct nvdc_cache *cache);
/* Call when dirty_percent may have changed. */
void nvdc_cleaner_retime(struct nvdc_cache *cache);

#endif /* NVDC_CLEANER_H */
