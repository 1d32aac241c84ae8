// SPDX-License-Identifier: MIT
/* Picks a device by name, opens it, and attaches pools to it. */
#include <stdlib.h>

#include "common/error.h"
#include "common/guard.h"
#include "common/observer.h"
#include "nearpm/devices/embedded.h"
#include "nearpm/devices/kernel.h"
#include "nearpm/devices/stepped.h"

static const struct device_ops cpu_device_ops = { 0 };

static int choose_ops(struct device *device)
{
	if (!strcasecmp(device->name, "cpu"))
		device->ops = &cpu_device_ops;
	else if (!strcasecmp(device->name, "embedded"))
		device->ops = &embedded_device_ops;
	else if (strchr(device->name, '/'))
		device->ops = &kernel_device_ops;
	else
		return pm_fail(-ENODEV, "unknown device \"%s\": use /dev/nearpm0, embedded or cpu",
			       device->name);

	/* The recorder takes each command whole, on the thread that gives it. */
	if (pm_is_observed()) {
		device->ops = &cpu_device_ops;
		device->options.setup.devices = 1;
	}
	if (device->options.schedule && device->ops != &cpu_device_ops)
		device->ops = &stepped_device_ops;
	return 0;
}

/*
 * A caller that waits for another core is slower than one that does the work. Those
 * who load the module want to see its units at work; embedded is for getting work done.
 */
static u32 default_offload(const char *name)
{
	return strchr(name, '/') ? 1025 : OFFLOAD_NOTHING;
}

int device_open(struct device **opened, const char *description, int node)
{
	size_t length = strcspn(description, ",");
	struct device *device = calloc(1, sizeof(*device) + length + 1);
	int err;

	if (!device)
		return pm_fail(-ENOMEM, "no memory for the device");
	memcpy(device->name, description, length);
	err = options_parse(&device->options, default_offload(device->name), description + length);
	device->options.setup.node = node;
	err = err ?: choose_ops(device);
	if (!err && device->ops->open)
		err = device->ops->open(device);
	if (err) {
		free(device);
		return err;
	}
	pm_guard_init();
	*opened = device;
	return 0;
}

void device_close(struct device *device, bool inherited)
{
	if (device->ops->close)
		device->ops->close(device, inherited);
	free(device);
}

int device_attach(struct binding *pool)
{
	const struct device_ops *ops = pool->device->ops;

	pool->is_recorded = pm_is_observed();
	if (pool->is_recorded)
		pm_observer->opened();
	pool->handle = ops->attach ? ops->attach(pool->device, &pool->target) : 0;
	return pool->handle < 0 ? pool->handle : 0;
}

void device_detach(const struct binding *pool)
{
	if (pool->device->ops->detach)
		pool->device->ops->detach(pool->device, pool->handle);
}
