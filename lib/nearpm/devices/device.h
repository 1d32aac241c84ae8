/* SPDX-License-Identifier: MIT */
/*
 * The three devices behind one table, and the one way to give them commands.
 * Functions that return int give a negative errno, and record a message.
 */
#ifndef NEARPM_DEVICE_H
#define NEARPM_DEVICE_H

#include "common/descriptor.h"
#include "nearpm/devices/options.h"
#include "nearpm/devices/queue.h"

struct device;

struct device_ops {
	/* Sets up the queue, unless the device has no units. */
	int (*open)(struct device *device);
	/* @inherited: this is a child of fork(), which has neither the ring nor the units. */
	void (*close)(struct device *device, bool inherited);
	/* Returns the handle by which commands name the pool. */
	int (*attach)(struct device *device, const struct nearpm_target *target);
	/* On return no unit touches the pool. */
	void (*detach)(struct device *device, int handle);
	/* For a device with a ring: wake its units, and sleep until a ticket is done. */
	int (*wake)(struct device *device);
	int (*wait)(struct device *device, u64 ticket);
	/* Optional. The calling thread is about to post a command. */
	int (*enter)(struct device *device);
	/* Optional. Whether the program has taken away what the device needs. */
	bool (*is_lost)(const struct device *device);
};

struct device {
	const struct device_ops *ops;
	char *name; /* without the options */
	struct device_options options;
	struct queue queue;
	union {
		struct pm_descriptor descriptor;
		struct local_device *local;
	};
};

extern const struct device_ops cpu_device_ops;
extern const struct device_ops embedded_device_ops;
extern const struct device_ops kernel_device_ops;
extern const struct device_ops stepped_device_ops;

/* How the threads of this process reach pools. */
extern const struct nearpm_memory_ops local_memory_ops;

/* A pool, as attached to a device. */
struct binding {
	struct device *device;
	struct nearpm_target target;
	int handle;
};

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

/* @description is a name with its options. The ring and the units go on @node, or anywhere if -1. */
int device_open(struct device **device, const char *description, int node);
void device_close(struct device *device, bool inherited);

static inline bool device_is_lost(const struct device *device)
{
	return device->ops->is_lost && device->ops->is_lost(device);
}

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

static inline void *pointer_to(u64 address)
{
	return (void *)(uintptr_t)address;
}

#endif /* NEARPM_DEVICE_H */
