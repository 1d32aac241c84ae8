/* SPDX-License-Identifier: MIT */
/* The one way to give a device commands, and to wait for them. */
#ifndef NEARPM_STREAM_H
#define NEARPM_STREAM_H

#include "nearpm/devices/device.h"

/* The commands of one log. One thread uses it at a time. */
struct stream {
	struct batch batch;
	bool undrained; /* by the calling thread */
	u64 unit_commands;
	u64 cpu_commands;
};

enum route {
	ROUTE_CPU, /* run it now, on this thread */
	ROUTE_UNITS, /* post it, if the device has units */
};

/* Every command passes through here. It is sure to be done only after a wait. */
int device_submit(const struct binding *pool, struct stream *stream, struct nearpm_command *command,
		  enum route route);
/* On the calling thread, since @bytes need not be in the pool. */
int device_write_entry(const struct binding *pool, struct stream *stream,
		       const struct nearpm_entry *entry, u32 log, u32 position, const void *bytes);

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
