/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Frees tasks that wait for a frame to lose its mappings.
 */
#ifndef NVDC_WAITERS_H
#define NVDC_WAITERS_H

#include "nvdc/dax/mappings.h"

struct nvdc_waiters {
	struct nvdc_mappings *mappings;
	struct delayed_work work;
};

void nvdc_waiters_init(struct nvdc_waiters *waiters, struct nvdc_mappings *mappings);
void nvdc_waiters_stop(struct nvdc_waiters *waiters);

/* Call when a fault is about to map a slot. */
void nvdc_waiters_check_later(struct nvdc_waiters *waiters);

#endif /* NVDC_WAITERS_H */
