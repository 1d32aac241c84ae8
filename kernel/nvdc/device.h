/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One whole device.
 */
#ifndef NVDC_DEVICE_H
#define NVDC_DEVICE_H

#include "nvdc/base/config.h"

struct nvdc_device;

/* Logs why not. @name and @parameters must outlast it. */
struct nvdc_device *nvdc_device_create(const char *name, const struct nvdc_parameters *parameters);
/* Saves the cache. If the device was @unused, a backing file that it created goes. */
void nvdc_device_destroy(struct nvdc_device *device, bool unused);

#endif /* NVDC_DEVICE_H */
