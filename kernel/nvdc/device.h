/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parts of the one device that the module makes, each built on those above it.
 */
#ifndef NVDC_DEVICE_H
#define NVDC_DEVICE_H

#include "nvdc/media/battery.h"
#include "nvdc/block/disk.h"

struct nvdc_device {
	struct nvdc_config config;
	struct nvdc_power power;
	struct nvdc_region region;
	struct nvdc_battery battery;
	struct nvdc_media *media;
	struct nvdc_controller controller;
	struct nvdc_cache cache;
	struct nvdc_dax dax;
	struct gendisk *disk;
};

extern struct nvdc_device nvdc_device;

#endif /* NVDC_DEVICE_H */
