// SPDX-License-Identifier: MIT
/*
 * See copier.h. A unit copies only within one pool, and reaches it by its owner's addresses.
 * So the copier attaches, as its pool, the largest window of those around the file.
 */
#include <stdlib.h>

#include "nearpm/base/node.h"
#include "nearpm/copier.h"
#include "nearpm/devices/stream.h"
#include "nearpm/pool/registry.h"

struct nearpm_copier {
	struct binding binding;
	struct stream stream;
};

/* The header and the log that a pool must have are never touched. */
static const struct nearpm_geometry window = {
	.size = NEARPM_MAX_POOL_SIZE,
	.heads_offset = NEARPM_PAGE,
	.logs_offset = 2 * NEARPM_PAGE,
	.data_offset = 3 * NEARPM_PAGE,
	.log_count = 1,
	.log_size = NEARPM_PAGE,
};

/* The module refuses a pool that runs past the end of user space, and mappings lie close to that. */
static u64 window_base(const void *file)
{
	const u64 user_end = (1ULL << 47) - NEARPM_PAGE;
	u64 page = (uintptr_t)file / NEARPM_PAGE * NEARPM_PAGE;

	if (page < user_end && page + window.size / 2 > user_end)
		return user_end - window.size;
	return page > window.size / 2 ? page - window.size / 2 : 0;
}

static int attach_window(struct binding *binding, void *file)
{
	int err = registry_open_device(node_of(file), &binding->device);

	if (err)
		return err;
	binding->target.base = window_base(file);
	binding->target.geometry = window;
	err = device_attach(binding);
	if (err)
		registry_close_device(binding->device, false);
	return err;
}

int nearpm_copier_open(struct nearpm_copier **opened, void *file)
{
	struct nearpm_copier *copier = calloc(1, sizeof(*copier));
	int err = copier ? attach_window(&copier->binding, file) :
			   pm_fail(-ENOMEM, "no memory for a copier");

	if (err)
		free(copier);
	else
		*opened = copier;
	return err;
}

void nearpm_copier_close(struct nearpm_copier *copier, bool inherited)
{
	if (!inherited)
		device_detach(&copier->binding);
	registry_close_device(copier->binding.device, inherited);
	free(copier);
}

static u64 offset_in_window(const struct nearpm_copier *copier, const void *address)
{
	return (uintptr_t)address - copier->binding.target.base;
}

bool nearpm_copier_reaches(const struct nearpm_copier *copier, const void *address, size_t size)
{
	return copier->binding.device->queue.ring &&
	       nearpm_range_is_data(&window, offset_in_window(copier, address), size);
}

bool nearpm_copier_is_busy(const struct nearpm_copier *copier)
{
	const struct device *device = copier->binding.device;
	const struct batch *batch = &copier->stream.batch;
	u64 depth = 2 * device->options.setup.threads;

	return batch->end_ticket - batch->first_ticket >= depth &&
	       !queue_is_done(&device->queue, batch->end_ticket - depth);
}

int nearpm_copier_post(struct nearpm_copier *copier, void *to, const void *from, size_t size)
{
	const struct nearpm_setup *setup = &copier->binding.device->options.setup;
	int err = 0;

	for (size_t done = 0; done < size && !err;) {
		struct nearpm_command command = {
			.opcode = NEARPM_OP_SHADOW_COPY,
			.offset = offset_in_window(copier, to) + done,
			.source = offset_in_window(copier, from) + done,
		};

		command.size = nearpm_piece_size(setup, command.offset, size - done);
		done += command.size;
		err = device_submit(&copier->binding, &copier->stream, &command, ROUTE_UNITS);
	}
	return err;
}

int nearpm_copier_wait(struct nearpm_copier *copier)
{
	return device_finish(&copier->binding, &copier->stream);
}
