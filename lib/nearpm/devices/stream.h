/* SPDX-License-Identifier: MIT */
/* The one way to give a device commands, and to wait for them. */
#ifndef NEARPM_STREAM_H
#define NEARPM_STREAM_H

#include "common/persist.h"
#include "nearpm/devices/device.h"
#include "nearpm/devices/memory.h"

#define STAGE_BYTES 512

/* The commands of one log. One thread uses it at a time. */
struct stream {
	struct batch batch;
	bool undrained; /* by the calling thread */
	u64 unit_commands;
	u64 cpu_commands;
	/* Small entries that the calling thread has made, and writes together when it next waits. */
	u32 staged_bytes;
	u64 staged_offset;
	u8 staged[STAGE_BYTES] __attribute__((aligned(NEARPM_LINE)));
};

enum route {
	ROUTE_CPU, /* run it now, on this thread */
	ROUTE_UNITS, /* post it, if the device has units */
};

/* A command is sure to be done only after a wait. */
int device_submit(const struct binding *pool, struct stream *stream, struct nearpm_command *command,
		  enum route route);
/* On the calling thread, since @bytes need not be in the pool. */
int device_write_entry(const struct binding *pool, struct stream *stream,
		       const struct nearpm_entry *entry, u32 log, u32 position, const void *bytes);

/*
 * Two short cuts for commands on ROUTE_CPU whose operands the caller has checked. Going
 * through a unit's code would take longer than their work. The first needs device_can_stage().
 */
void device_stage_entry(const struct binding *pool, struct stream *stream,
			const struct nearpm_entry *entry, u32 log, u32 position);

static inline void device_flush_here(const struct binding *pool, struct stream *stream, u64 offset,
				     u32 size)
{
	WRITE_ONCE(stream->cpu_commands, stream->cpu_commands + 1);
	stream->undrained = true;
	pm_flush(pointer_to(pool->target.base + offset), size);
}

static inline bool device_can_stage(const struct binding *pool, size_t size)
{
	return size <= STAGE_BYTES - sizeof(struct nearpm_entry) - sizeof(u32) &&
	       !pool->is_recorded;
}

/* Names all the commands that the stream has posted so far. */
static inline u64 stream_mark(const struct stream *stream)
{
	return stream->batch.end_ticket;
}

/* Waits for those, and for all that the caller ran itself. Reports the first that failed. */
int device_wait_until(const struct binding *pool, struct stream *stream, u64 mark);

static inline int device_finish(const struct binding *pool, struct stream *stream)
{
	return device_wait_until(pool, stream, stream_mark(stream));
}

#endif /* NEARPM_STREAM_H */
