// SPDX-License-Identifier: MIT
/* Picks a device by name, and routes each command to its units or to the calling thread. */
#include <stdlib.h>

#include "common/crc32c.h"
#include "common/error.h"
#include "common/guard.h"
#include "common/persist.h"
#include "nearpm/devices/device.h"

static int local_read(void *buffer, u64 address, u32 size)
{
	memcpy(buffer, pointer_to(address), size);
	return 0;
}

static int local_write(u64 address, const void *buffer, u32 size)
{
	pm_write(pointer_to(address), buffer, size);
	return 0;
}

static int local_copy(u64 to, u64 from, u32 size, void *buffer)
{
	(void)buffer;
	pm_copy(pointer_to(to), pointer_to(from), size);
	return 0;
}

static int local_publish(u64 address, u64 word)
{
	/* A head has its line to itself, and a whole line need not be fetched before it is written. */
	const u64 line[NEARPM_LINE / sizeof(word)] = { word };

	pm_write(pointer_to(address), line, sizeof(line));
	return 0;
}

static int local_flush(u64 address, u32 size)
{
	pm_flush(pointer_to(address), size);
	return 0;
}

const struct nearpm_memory_ops local_memory_ops = {
	.read = local_read,
	.write = local_write,
	.copy = local_copy,
	.publish = local_publish,
	.flush = local_flush,
	.drain = pm_drain,
	.crc32c = pm_crc32c,
};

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
	struct device *device = calloc(1, sizeof(*device));
	size_t length = strcspn(description, ",");
	char *name = strndup(description, length);
	int err = device && name ? 0 : pm_fail(-ENOMEM, "no memory for the device");

	if (device && name) {
		device->name = name;
		err = options_parse(&device->options, default_offload(name), description + length) ?:
			      choose_ops(device);
		device->options.setup.node = node;
		err = err ?: device->ops->open(device);
	}
	if (err) {
		free(name);
		free(device);
		return err;
	}
	pm_guard_init();
	*opened = device;
	return 0;
}

void device_close(struct device *device, bool inherited)
{
	device->ops->close(device, inherited);
	free(device->name);
	free(device);
}

static int run_here(const struct binding *pool, const struct nearpm_command *command)
{
	struct nearpm_unit unit;
	int err;

	/* No initializer: it would clear the whole buffer for each command. */
	unit.memory = &local_memory_ops;
	err = nearpm_unit_run(&unit, &pool->target, command);
	return err ? pm_fail_system(err, "command %u was refused", command->opcode) : 0;
}

int device_submit(const struct binding *pool, struct stream *stream, struct nearpm_command *command,
		  enum route route)
{
	const struct device_ops *ops = pool->device->ops;
	int err;

	command->pool = pool->handle;
	if (route == ROUTE_CPU || !pool->device->queue.ring) {
		WRITE_ONCE(stream->cpu_commands, stream->cpu_commands + 1);
		stream->undrained = true;
		return run_here(pool, command);
	}
	err = ops->enter ? ops->enter(pool->device) : 0;
	if (err)
		return err;
	WRITE_ONCE(stream->unit_commands, stream->unit_commands + 1);
	return queue_post(pool->device, &stream->batch, command);
}

int device_write_entry(const struct binding *pool, struct stream *stream,
		       const struct nearpm_entry *entry, u32 log, u32 position, const void *bytes)
{
	struct nearpm_unit unit;

	unit.memory = &local_memory_ops;
	stream->undrained = true;
	return nearpm_unit_write_entry(&unit, &pool->target, entry, log, position,
				       (uintptr_t)bytes);
}

int device_wait_until(const struct binding *pool, struct stream *stream, u64 mark)
{
	if (stream->undrained)
		pm_drain();
	stream->undrained = false;
	return mark > stream->batch.first_ticket ?
		       queue_wait_until(pool->device, &stream->batch, mark) :
		       0;
}
