/* SPDX-License-Identifier: MIT */
/* The device whose units run in a seeded order, on no thread of their own. */
#ifndef NEARPM_STEPPED_H
#define NEARPM_STEPPED_H

#include "nearpm/devices/device.h"

extern const struct device_ops stepped_device_ops;

#endif /* NEARPM_STEPPED_H */
