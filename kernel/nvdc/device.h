/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One whole device.
 */
#ifndef NVDC_DEVICE_H
#define NVDC_DEVICE_H

#include "nvdc/base/config.h"

struct nvdc_device;

/* Logs why not. @parameters must outlast it. */
struct nvdc_device *nvdc_device_create(unsigned int number,
				       const struct nvdc_parameters *parameters);
/* Keeps new users out, or logs that it has some. While the module unloads there are none. */
int nvdc_device_close(struct nvdc_device *device);
/* Stops it and saves the cache, whoever uses it, unless its media is RAM. */
void nvdc_device_shut_down(struct nvdc_device *device);
/* Saves the cache. If the device was @unused, a backing file that it created goes. */
void nvdc_device_destroy(struct nvdc_device *device, bool unused);

#endif /* NVDC_DEVICE_H */
