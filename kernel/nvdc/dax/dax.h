/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The DAX front end.
 */
#ifndef NVDC_DAX_H
#define NVDC_DAX_H

#include "nvdc/cache/cache.h"
#include "nvdc/dax/pins.h"

struct nvdc_dax {
	struct dax_device *device;
	struct nvdc_cache *cache;
	struct nvdc_pins pins;
};

int nvdc_dax_init(struct nvdc_dax *dax, struct nvdc_cache *cache, enum nvdc_durability durability);
void nvdc_dax_exit(struct nvdc_dax *dax);

#endif /* NVDC_DAX_H */
