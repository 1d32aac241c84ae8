// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The NearPM commands. Each checks its operands before it touches the pool,
 * and then touches only the log and the range that it names.
 */
#include "model/nearpm/unit.h"

bool nearpm_geometry_valid(const struct nearpm_geometry *geometry)
{
	const struct nearpm_geometry *g = geometry;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(g->reserved); i++)
		if (g->reserved[i])
			return false;
	if (!g->log_count || g->log_count > NEARPM_MAX_LOGS || !g->log_size ||
	    g->log_size > NEARPM_MAX_LOG_SIZE)
		return false;
	if ((g->heads_offset | g->logs_offset | g->data_offset | g->log_size) % NEARPM_PAGE)
		return false;
	/* The order comes first: it bounds the offsets, so that the sums cannot wrap. */
	return g->size <= NEARPM_MAX_POOL_SIZE && g->data_offset < g->size &&
	       g->logs_offset < g->data_offset && g->heads_offset < g->logs_offset &&
	       g->heads_offset >= NEARPM_PAGE &&
	       nearpm_head_offset(g, g->log_count) <= g->logs_offset &&
	       nearpm_log_offset(g, g->log_count) <= g->data_offset;
}

static bool range_valid(const struct nearpm_target *target, const struct nearpm_command *command)
{
	return command->size && command->size <= NEARPM_COMMAND_MAX_BYTES &&
	       nearpm_range_is_data(&target->geometry, command->offset, command->size);
}

/* Stream header, saved bytes, padding and checksum into the log, a buffer at a time. */
int nearpm_unit_put_entry(struct nearpm_unit *unit, const struct nearpm_entry *entry, u64 to,
			  u32 seed, u64 from)
{
	const struct nearpm_memory_ops *memory = unit->memory;
	u32 crc = seed;
	u32 unwritten = nearpm_entry_bytes(entry->size);
	u32 unread = entry->size;
	u32 filled = sizeof(*entry);

	memcpy(unit->buffer, entry, sizeof(*entry));
	while (unwritten) {
		u32 chunk = unwritten < sizeof(unit->buffer) ? unwritten : sizeof(unit->buffer);
		u32 bytes = unread < chunk - filled ? unread : chunk - filled;
		int err = memory->read(unit->buffer + filled, from, bytes);

		if (err)
			return err;
		from += bytes;
		unread -= bytes;
		filled += bytes;
		memset(unit->buffer + filled, 0, chunk - filled);

		unwritten -= chunk;
		crc = memory->crc32c(crc, unit->buffer, unwritten ? chunk : chunk - sizeof(crc));
		if (!unwritten)
			memcpy(unit->buffer + chunk - sizeof(crc), &crc, sizeof(crc));

		err = memory->write(to, unit->buffer, chunk);
		if (err)
			return err;
		to += chunk;
		filled = 0;
	}
	return 0;
}

int nearpm_unit_write_entry(struct nearpm_unit *unit, const struct nearpm_target *target,
			    const struct nearpm_entry *entry, u32 log, u32 position, u64 from)
{
	u64 to = target->base + nearpm_log_offset(&target->geometry, log) + position;

	return nearpm_unit_put_entry(unit, entry, to,
				     nearpm_entry_seed(&target->geometry, log, position), from);
}

static int check_entry(const struct nearpm_target *target, const struct nearpm_command *command)
{
	if (!range_valid(target, command))
		return -ERANGE;
	if (command->position % NEARPM_LINE || command->settled > command->position ||
	    command->source)
		return -EINVAL;
	if ((u64)command->position + nearpm_entry_bytes(command->size) > target->geometry.log_size)
		return -ENOSPC;
	return 0;
}

static int save(struct nearpm_unit *unit, const struct nearpm_target *target,
		const struct nearpm_command *command, enum nearpm_entry_type type)
{
	const struct nearpm_entry entry = {
		.generation = command->generation,
		.offset = command->offset,
		.size = command->size,
		.settled = command->settled,
		.type = type,
	};

	return check_entry(target, command) ?:
		       nearpm_unit_write_entry(unit, target, &entry, command->log,
					       command->position, target->base + command->offset);
}

static int copy(struct nearpm_unit *unit, const struct nearpm_target *target,
		const struct nearpm_command *command, u64 from)
{
	return unit->memory->copy(target->base + command->offset, target->base + from,
				  command->size, unit->buffer);
}

static int apply_log(struct nearpm_unit *unit, const struct nearpm_target *target,
		     const struct nearpm_command *command)
{
	u64 entry = nearpm_log_offset(&target->geometry, command->log) + command->position;

	if (command->generation || command->settled)
		return -EINVAL;
	return check_entry(target, command) ?:
		       copy(unit, target, command, entry + sizeof(struct nearpm_entry));
}

static int shadow_copy(struct nearpm_unit *unit, const struct nearpm_target *target,
		       const struct nearpm_command *command)
{
	if (!range_valid(target, command) ||
	    !nearpm_range_is_data(&target->geometry, command->source, command->size))
		return -ERANGE;
	if (command->position || command->generation || command->settled ||
	    nearpm_ranges_overlap(command->offset, command->size, command->source, command->size))
		return -EINVAL;
	return copy(unit, target, command, command->source);
}

static int persist(struct nearpm_unit *unit, const struct nearpm_target *target,
		   const struct nearpm_command *command)
{
	if (command->position || command->generation || command->settled || command->source)
		return -EINVAL;
	if (!range_valid(target, command))
		return -ERANGE;
	return unit->memory->flush(target->base + command->offset, command->size);
}

static int delete_log(struct nearpm_unit *unit, const struct nearpm_target *target,
		      const struct nearpm_command *command)
{
	u64 head = target->base + nearpm_head_offset(&target->geometry, command->log);
	u64 next = nearpm_generation_next(command->generation);

	if (command->offset || command->size || command->position || command->settled ||
	    command->source)
		return -EINVAL;
	return unit->memory->publish(head, nearpm_head_encode(next));
}

int nearpm_unit_run(struct nearpm_unit *unit, const struct nearpm_target *target,
		    const struct nearpm_command *command)
{
	if (command->reserved || command->log >= target->geometry.log_count ||
	    command->generation > NEARPM_GENERATION_MASK)
		return -EINVAL;

	switch (command->opcode) {
	case NEARPM_OP_UNDO_LOG:
		return save(unit, target, command, NEARPM_ENTRY_UNDO);
	case NEARPM_OP_CHECKPOINT:
		return save(unit, target, command, NEARPM_ENTRY_CHECKPOINT);
	case NEARPM_OP_APPLY_LOG:
		return apply_log(unit, target, command);
	case NEARPM_OP_SHADOW_COPY:
		return shadow_copy(unit, target, command);
	case NEARPM_OP_PERSIST:
		return persist(unit, target, command);
	case NEARPM_OP_DELETE_LOG:
		return delete_log(unit, target, command);
	default:
		return -EOPNOTSUPP;
	}
}
