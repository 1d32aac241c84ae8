// SPDX-License-Identifier: MIT
/* The ring, the address table and the units of a device inside this process. */
#include <stdlib.h>

#include "common/error.h"
#include "common/guard.h"
#include "nearpm/base/node.h"
#include "nearpm/devices/local.h"
#include "nearpm/devices/memory.h"

int local_open(struct device *device)
{
	const struct nearpm_setup *setup = &device->options.setup;
	struct local_device *local = node_alloc(sizeof(*local), setup->node);
	pthread_rwlockattr_t fair;

	if (!local)
		return pm_fail(-ENOMEM, "no memory for the embedded device");
	nearpm_dispatch_init(&local->dispatcher, setup, (void *)local->ring, local->requests);
	/* Or busy units could keep a pool from ever being attached. */
	pthread_rwlockattr_init(&fair);
	pthread_rwlockattr_setkind_np(&fair, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
	pthread_rwlock_init(&local->table_lock, &fair);
	pthread_mutex_init(&local->lock, NULL);
	pthread_cond_init(&local->posted, NULL);
	pthread_cond_init(&local->done, NULL);
	local->random = device->options.schedule;

	device->local = local;
	queue_init(&device->queue, local->dispatcher.ring, setup->slot_count);
	return 0;
}

void local_close(struct device *device, bool inherited __always_unused)
{
	for (int handle = 0; handle < NEARPM_RING_MAX_POOLS; handle++)
		free(nearpm_table_detach(&device->local->table, handle));
	free(device->local);
}

int local_attach(struct device *device, const struct nearpm_target *target)
{
	struct local_device *local = device->local;
	struct nearpm_attachment *pool = malloc(sizeof(*pool));
	int handle;

	if (!pool)
		return pm_fail(-ENOMEM, "no memory to attach the pool");
	pool->target = *target;
	pthread_rwlock_wrlock(&local->table_lock);
	handle = nearpm_table_attach(&local->table, pool);
	pthread_rwlock_unlock(&local->table_lock);
	if (handle >= 0)
		return handle;
	free(pool);
	return pm_fail_system(handle, "the embedded device refused the pool");
}

void local_detach(struct device *device, int handle)
{
	struct local_device *local = device->local;

	pthread_rwlock_wrlock(&local->table_lock);
	free(nearpm_table_detach(&local->table, handle));
	pthread_rwlock_unlock(&local->table_lock);
}

struct job {
	const struct local_device *local;
	const struct nearpm_request *request;
};

static int run_job(void *argument)
{
	const struct job *job = argument;
	struct nearpm_unit unit;

	unit.memory = &local_memory_ops;
	return nearpm_dispatch_run(&job->local->dispatcher, &job->local->table, &unit,
				   job->request);
}

int local_run(struct local_device *local, const struct nearpm_request *request)
{
	struct job job = { local, request };
	struct nearpm_attachment *pool;
	int result = -EBADF;

	pthread_rwlock_rdlock(&local->table_lock);
	pool = nearpm_table_find(&local->table, request->command.pool);
	if (pool)
		result = pm_guard_run(pointer_to(pool->target.base), pool->target.geometry.size,
				      run_job, &job);
	if (pool && result)
		WRITE_ONCE(pool->failed, true);
	pthread_rwlock_unlock(&local->table_lock);
	return result;
}
