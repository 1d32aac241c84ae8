/* SPDX-License-Identifier: GPL-2.0 */
/*
 * /sys/block/nvdcN/nvdc
 */
#ifndef NVDC_SYSFS_H
#define NVDC_SYSFS_H

#include <linux/blkdev.h>

#include "nvdc/cache/cache.h"
#include "nvdc/media/battery.h"

/* The parts that the files show and change. */
struct nvdc_sysfs {
	struct nvdc_config *config;
	struct nvdc_battery *battery;
	struct nvdc_power *power;
	struct nvdc_controller *controller;
	struct nvdc_cache *cache;
	struct kobject *directory;
	struct mutex timing_lock; /* for changes to the timing and the profile */
};

/* The caller has filled in the parts. */
int nvdc_sysfs_add(struct nvdc_sysfs *sysfs, struct gendisk *disk);
void nvdc_sysfs_remove(struct nvdc_sysfs *sysfs);

#endif /* NVDC_SYSFS_H */
