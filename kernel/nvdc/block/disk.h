/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The block front end, /dev/nvdc0.
 */
#ifndef NVDC_BLOCK_H
#define NVDC_BLOCK_H

#include <linux/blkdev.h>

#include "nvdc/dax/dax.h"

struct gendisk *nvdc_disk_add(struct nvdc_dax *dax, u64 pages, int node, bool backed);
void nvdc_disk_remove(struct gendisk *disk);

#endif /* NVDC_BLOCK_H */
