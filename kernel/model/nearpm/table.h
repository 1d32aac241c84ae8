/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The address table: the pools that one ring's commands may reach, by handle.
 * Commands may run side by side, but not beside an attach or a detach.
 */
#ifndef NVDC_MODEL_NEARPM_TABLE_H
#define NVDC_MODEL_NEARPM_TABLE_H

#include "model/nearpm/unit.h"

struct nearpm_attachment {
	struct nearpm_target target;
	/*
	 * A failed command cancels all later ones for its pool: a log must
	 * not be deleted when the data that it covers was not persisted.
	 */
	bool failed;
};

/* Zeroed memory is an empty table. */
struct nearpm_table {
	struct nearpm_attachment *pools[NEARPM_RING_MAX_POOLS];
};

/* Returns a handle or a negative errno. The caller owns @pool, and detach hands it back. */
int nearpm_table_attach(struct nearpm_table *table, struct nearpm_attachment *pool);
struct nearpm_attachment *nearpm_table_detach(struct nearpm_table *table, u64 handle);
struct nearpm_attachment *nearpm_table_find(const struct nearpm_table *table, u64 handle);

/* Runs @command on @unit, for the pool that it names. Its effect is durable on return. */
int nearpm_table_run(const struct nearpm_table *table, struct nearpm_unit *unit,
		     const struct nearpm_command *command);

#endif /* NVDC_MODEL_NEARPM_TABLE_H */
