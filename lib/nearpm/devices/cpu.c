// SPDX-License-Identifier: MIT
/* The "cpu" device. It has no ring, so every command runs on the calling thread. */
#include "nearpm/devices/device.h"

static int cpu_open(struct device *device)
{
	(void)device;
	return 0;
}

static void cpu_close(struct device *device, bool inherited)
{
	(void)device;
	(void)inherited;
}

static int cpu_attach(struct device *device, const struct nearpm_target *target)
{
	(void)device;
	(void)target;
	return 0;
}

static void cpu_detach(struct device *device, int handle)
{
	(void)device;
	(void)handle;
}

const struct device_ops cpu_device_ops = {
	.open = cpu_open,
	.close = cpu_close,
	.attach = cpu_attach,
	.detach = cpu_detach,
};
