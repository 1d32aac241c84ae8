// SPDX-License-Identifier: MIT
/*
 * The device behind the schedule option. Its units run on the calling threads,
 * mostly as late as they can, in a seeded order among those that the dispatcher
 * allows. So one device gets far ahead of another, and a run can be repeated.
 */
#include "nearpm/devices/local.h"
#include "nearpm/devices/stepped.h"

/* The crash explorer's recorder defines this. NULL: the unit has finished. */
void nearpm_record_unit(const char *what) __attribute__((weak));

static u32 random_below(struct local_device *local, u32 bound)
{
	local->random = local->random * 6364136223846793005ULL + 1442695040888963407ULL;
	return (local->random >> 33) % bound;
}

static struct nearpm_request *pick(struct local_device *local)
{
	struct nearpm_request *request = NULL, *picked = NULL;

	for (u32 seen = 1; (request = nearpm_dispatch_ready(&local->dispatcher, request)); seen++)
		if (!random_below(local, seen))
			picked = request;
	return picked;
}

static void announce(const struct nearpm_request *request)
{
	static const char *const names[] = {
		[NEARPM_OP_UNDO_LOG] = "UNDO_LOG",     [NEARPM_OP_PERSIST] = "PERSIST",
		[NEARPM_OP_DELETE_LOG] = "DELETE_LOG", [NEARPM_OP_CHECKPOINT] = "CHECKPOINT",
		[NEARPM_OP_APPLY_LOG] = "APPLY_LOG",   [NEARPM_OP_SHADOW_COPY] = "SHADOW_COPY",
	};
	const struct nearpm_command *command = &request->command;
	char what[128];

	snprintf(what, sizeof(what), "%s on device %u for log %u, %u bytes at %#llx",
		 names[command->opcode], request->device, command->log, command->size,
		 command->offset);
	nearpm_record_unit(what);
}

/* One unit runs at a time, so here the dispatcher's lock stays held, around the table's. */
static void step(struct local_device *local)
{
	struct nearpm_request *request = pick(local);

	if (!request)
		return;
	nearpm_dispatch_start(&local->dispatcher, request);
	if (nearpm_record_unit)
		announce(request);
	nearpm_dispatch_finish(&local->dispatcher, request, local_run(local, request));
	if (nearpm_record_unit)
		nearpm_record_unit(NULL);
}

static int stepped_open(struct device *device)
{
	int err = local_open(device);

	device->queue.poll = false;
	return err;
}

static int stepped_wake(struct device *device)
{
	pthread_mutex_lock(&device->local->lock);
	if (!random_below(device->local, 4))
		step(device->local);
	pthread_mutex_unlock(&device->local->lock);
	return 0;
}

static int stepped_wait(struct device *device, u64 ticket)
{
	pthread_mutex_lock(&device->local->lock);
	while (!queue_is_done(&device->queue, ticket))
		step(device->local);
	pthread_mutex_unlock(&device->local->lock);
	return 0;
}

const struct device_ops stepped_device_ops = {
	.open = stepped_open,
	.close = local_close,
	.attach = local_attach,
	.detach = local_detach,
	.wake = stepped_wake,
	.wait = stepped_wait,
};
