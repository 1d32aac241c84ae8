/* SPDX-License-Identifier: MIT */
/* The device whose units are threads of this process. */
#ifndef NEARPM_EMBEDDED_H
#define NEARPM_EMBEDDED_H

#include "nearpm/devices/device.h"

extern const struct device_ops embedded_device_ops;

#endif /* NEARPM_EMBEDDED_H */
