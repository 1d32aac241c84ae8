/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The DAX front end.
 */
#ifndef NVDC_DAX_H
#define NVDC_DAX_H

#include "nvdc/dax/blackout.h"
#include "nvdc/dax/dirty_tags.h"
#include "nvdc/dax/tasks.h"
#include "nvdc/dax/waiters.h"

struct nvdc_dax {
	struct dax_device *device;
	struct nvdc_cache *cache;
	struct nvdc_mapper mapper;
	struct nvdc_pins pins;
	struct nvdc_dirty_tags dirty_tags;
	struct nvdc_files files;
	struct nvdc_mappings mappings;
	struct nvdc_waiters waiters;
	struct nvdc_blackout blackout;
	struct nvdc_tasks tasks;
};

int nvdc_dax_init(struct nvdc_dax *dax, struct nvdc_cache *cache, enum nvdc_durability durability);
/* No command may be in flight, since it could cut the power. */
void nvdc_dax_exit(struct nvdc_dax *dax);

#endif /* NVDC_DAX_H */
