// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Turns a command's handle into the address and bounds of its pool.
 */
#include "model/nearpm/table.h"

static_assert(sizeof(struct nearpm_geometry) == 64, "ring ABI and stored format");

int nearpm_table_attach(struct nearpm_table *table, struct nearpm_attachment *pool)
{
	const struct nearpm_target *target = &pool->target;
	int handle;

	if (!nearpm_geometry_valid(&target->geometry) || target->base % NEARPM_PAGE ||
	    target->base > U64_MAX - target->geometry.size)
		return -EINVAL;

	for (handle = 0; handle < NEARPM_RING_MAX_POOLS; handle++) {
		if (!table->pools[handle]) {
			pool->failed = false;
			table->pools[handle] = pool;
			return handle;
		}
	}
	return -EMFILE;
}

struct nearpm_attachment *nearpm_table_find(const struct nearpm_table *table, u64 handle)
{
	if (handle >= NEARPM_RING_MAX_POOLS)
		return NULL;
	return table->pools[array_index_nospec(handle, NEARPM_RING_MAX_POOLS)];
}

struct nearpm_attachment *nearpm_table_detach(struct nearpm_table *table, u64 handle)
{
	struct nearpm_attachment *pool = nearpm_table_find(table, handle);

	if (pool)
		table->pools[handle] = NULL;
	return pool;
}

int nearpm_table_run(const struct nearpm_table *table, struct nearpm_unit *unit,
		     const struct nearpm_command *command)
{
	struct nearpm_attachment *pool = nearpm_table_find(table, command->pool);
	int err;

	if (!pool)
		return -EBADF;
	if (READ_ONCE(pool->failed))
		return -ECANCELED;
	err = nearpm_unit_run(unit, &pool->target, command);
	unit->memory->drain();
	if (err)
		WRITE_ONCE(pool->failed, true);
	return err;
}
