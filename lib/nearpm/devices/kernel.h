/* SPDX-License-Identifier: MIT */
/* The device whose units are the module's. */
#ifndef NEARPM_KERNEL_H
#define NEARPM_KERNEL_H

#include "nearpm/devices/device.h"

extern const struct device_ops kernel_device_ops;

#endif /* NEARPM_KERNEL_H */
