/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The block front end, /dev/nvdc0.
 */
#ifndef NVDC_DISK_H
#define NVDC_DISK_H

#include <linux/blkdev.h>
#include <linux/dax.h>

#include "nvdc/cache/cache.h"

struct gendisk *nvdc_disk_add(const struct nvdc_config *config, struct nvdc_cache *cache,
			      struct dax_device *dax_device, int node);
void nvdc_disk_remove(struct gendisk *disk);

#endif /* NVDC_DISK_H */
