/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The block front end, /dev/nvdcN.
 */
#ifndef NVDC_DISK_H
#define NVDC_DISK_H

#include <linux/blkdev.h>
#include <linux/dax.h>

#include "nvdc/block/backlog.h"

struct nvdc_disk {
	struct gendisk *gendisk;
	struct nvdc_cache *cache;
	struct nvdc_backlog backlog;
	bool closed; /* to new users; under the disk's open_mutex */
};

int nvdc_disk_add(struct nvdc_disk *disk, const struct nvdc_config *config,
		  struct nvdc_cache *cache, struct dax_device *dax_device);
void nvdc_disk_remove(struct nvdc_disk *disk);

/* Keeps new users out if it has none, and says whether it does. */
bool nvdc_disk_close(struct nvdc_disk *disk);
void nvdc_disk_reopen(struct nvdc_disk *disk);

#endif /* NVDC_DISK_H */
