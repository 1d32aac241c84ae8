/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Frees tasks that wait for a frame to lose its mappings.
 */
#ifndef NVDC_WAITERS_H
#define NVDC_WAITERS_H

#include "nvdc/cache/cache.h"

void nvdc_waiters_init(struct nvdc_cache *cache);
void nvdc_waiters_stop(struct nvdc_cache *cache);

/* Call when a fault is about to map a slot. */
void nvdc_waiters_check_later(struct nvdc_cache *cache);

#endif /* NVDC_WAITERS_H */
