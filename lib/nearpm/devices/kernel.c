// SPDX-License-Identifier: MIT
/* The /dev/nearpm0 device: the module's units, reached through a mapped ring and five ioctls. */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "common/error.h"
#include "nearpm/devices/kernel.h"

static size_t ring_bytes(const struct device *device)
{
	return NEARPM_RING_BYTES(device->options.setup.slot_count);
}

static int call(const struct device *device, unsigned long request, uintptr_t argument)
{
	int result;

	/* With -1 it gives EBADF, and so never reaches a file that now has our number. */
	do {
		result = ioctl(pm_descriptor_get(&device->descriptor), request, argument);
	} while (result < 0 && errno == EINTR);
	return result < 0 ? -errno : result;
}

static int explain_open(const char *path, int err)
{
	if (err == -ENOENT)
		return pm_fail(err, "%s does not exist: load nvdc.ko, or use the embedded device",
			       path);
	if (err == -EACCES)
		return pm_fail(
			err,
			"no permission to open %s: join the group nearpm, or use the embedded device",
			path);
	return pm_fail_system(err, "cannot open %s", path);
}

static int explain_setup(const char *path, int err)
{
	if (err == -ENOTTY || err == -EINVAL)
		return pm_fail(-ENODEV, "%s is not a NearPM device", path);
	if (err == -EPROTONOSUPPORT)
		return pm_fail(err, "%s does not speak ring version %d: update nvdc.ko", path,
			       NEARPM_RING_VERSION);
	if (err == -EUSERS)
		return pm_fail(
			err,
			"%s has no ring left for this user: end some of the processes that use it",
			path);
	return pm_fail_system(err, "cannot set up a ring on %s", path);
}

static int map_ring(struct device *device)
{
	int err = call(device, NEARPM_IOC_SETUP, (uintptr_t)&device->options.setup);
	void *ring;

	if (err < 0)
		return explain_setup(device->name, err);
	ring = mmap(NULL, ring_bytes(device), PROT_READ | PROT_WRITE, MAP_SHARED,
		    device->descriptor.fd, 0);
	if (ring == MAP_FAILED)
		return pm_fail_system(-errno, "cannot map the ring of %s", device->name);
	queue_init(&device->queue, ring, device->options.setup.slot_count);
	return 0;
}

static int kernel_open(struct device *device)
{
	int fd = pm_open(device->name, O_RDWR), err;

	if (fd < 0)
		return explain_open(device->name, fd);
	pm_descriptor_keep(&device->descriptor, fd);
	err = map_ring(device);
	if (err)
		pm_descriptor_close(&device->descriptor);
	return err;
}

static void kernel_close(struct device *device, bool inherited)
{
	if (!inherited)
		munmap(device->queue.ring, ring_bytes(device));
	pm_descriptor_close(&device->descriptor);
}

static bool kernel_is_lost(const struct device *device)
{
	return pm_descriptor_get(&device->descriptor) < 0;
}

static int kernel_attach(struct device *device, const struct nearpm_target *target)
{
	struct nearpm_attach attach = { .base = target->base, .geometry = target->geometry };
	int handle = call(device, NEARPM_IOC_ATTACH, (uintptr_t)&attach);

	return handle < 0 ? pm_fail_system(handle, "%s refused the pool", device->name) : handle;
}

static void kernel_detach(struct device *device, int handle)
{
	if (call(device, NEARPM_IOC_DETACH, handle) != -EBADF || !kernel_is_lost(device))
		return;
	/* Only the ring's mapping keeps the units alive now. Other threads may be polling it. */
	WRITE_ONCE(device->queue.broken, -EBADF);
	(void)mmap(device->queue.ring, ring_bytes(device), PROT_READ | PROT_WRITE,
		   MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
}

static int kernel_wake(struct device *device)
{
	return call(device, NEARPM_IOC_WAKE, 0);
}

static int kernel_wait(struct device *device, u64 ticket)
{
	return call(device, NEARPM_IOC_WAIT, (uintptr_t)&ticket);
}

const struct device_ops kernel_device_ops = {
	.open = kernel_open,
	.close = kernel_close,
	.attach = kernel_attach,
	.detach = kernel_detach,
	.wake = kernel_wake,
	.wait = kernel_wait,
	.is_lost = kernel_is_lost,
};
