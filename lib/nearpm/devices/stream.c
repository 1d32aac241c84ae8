// SPDX-License-Identifier: MIT
/* Routes each command to the device's units or to the calling thread. */
#include "common/crc32c.h"
#include "common/error.h"
#include "common/observer.h"
#include "common/persist.h"
#include "nearpm/devices/memory.h"
#include "nearpm/devices/stream.h"

static int run_here(const struct binding *pool, const struct nearpm_command *command)
{
	struct nearpm_unit unit;
	int err;

	/* No initializer: it would clear the whole buffer for each command. */
	unit.memory = &local_memory_ops;
	err = nearpm_unit_run(&unit, &pool->target, command);
	return err ? pm_fail_system(err, "command %u was refused", command->opcode) : 0;
}

static __attribute__((cold)) int run_observed(const struct binding *pool,
					      const struct nearpm_command *command)
{
	const char *base = pointer_to(pool->target.base), *source = NULL;
	enum pm_step step = PM_COPY;
	int err;

	switch (command->opcode) {
	case NEARPM_OP_UNDO_LOG:
	case NEARPM_OP_CHECKPOINT:
		step = PM_SAVE;
		break;
	case NEARPM_OP_PERSIST:
		step = PM_FLUSH;
		break;
	case NEARPM_OP_DELETE_LOG:
		step = PM_DELETE;
		break;
	case NEARPM_OP_SHADOW_COPY:
		source = base + command->source;
	}
	pm_observer->begin(step, base + command->offset, command->size, source);
	err = run_here(pool, command);
	pm_observer->end();
	return err;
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
		return pool->is_recorded ? run_observed(pool, command) : run_here(pool, command);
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

static void write_staged(const struct binding *pool, struct stream *stream)
{
	u32 bytes = stream->staged_bytes;

	/* First, since the write may fault. */
	stream->staged_bytes = 0;
	if (bytes)
		pm_write(pointer_to(pool->target.base + stream->staged_offset), stream->staged,
			 bytes);
}

void device_stage_entry(const struct binding *pool, struct stream *stream,
			const struct nearpm_entry *entry, u32 log, u32 position)
{
	const struct nearpm_geometry *geometry = &pool->target.geometry;
	u64 offset = nearpm_log_offset(geometry, log) + position;
	u32 bytes = nearpm_entry_bytes(entry->size), crc;
	u8 *to;

	if (offset != stream->staged_offset + stream->staged_bytes ||
	    bytes > STAGE_BYTES - stream->staged_bytes) {
		write_staged(pool, stream);
		stream->staged_offset = offset;
	}
	to = stream->staged + stream->staged_bytes;
	memset(to + bytes - NEARPM_LINE, 0, NEARPM_LINE);
	/* The bytes may end just short of the last line, with no room for the checksum. */
	memset(to + bytes - NEARPM_LINE - (bytes > NEARPM_LINE ? sizeof(crc) : 0), 0, sizeof(crc));
	memcpy(to, entry, sizeof(*entry));
	memcpy(to + sizeof(*entry), pointer_to(pool->target.base + entry->offset), entry->size);
	crc = pm_crc32c(nearpm_entry_seed(geometry, log, position), to, bytes - sizeof(crc));
	memcpy(to + bytes - sizeof(crc), &crc, sizeof(crc));

	stream->staged_bytes += bytes;
	stream->undrained = true;
	WRITE_ONCE(stream->cpu_commands, stream->cpu_commands + 1);
}

int device_wait_until(const struct binding *pool, struct stream *stream, u64 mark)
{
	write_staged(pool, stream);
	if (stream->undrained)
		pm_drain();
	stream->undrained = false;
	return mark > stream->batch.first_ticket ?
		       queue_wait_until(pool->device, &stream->batch, mark) :
		       0;
}
