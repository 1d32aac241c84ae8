/* SPDX-License-Identifier: MIT */
/* The kinds of device behind one table, and the pools that are attached to them. */
#ifndef NEARPM_DEVICE_H
#define NEARPM_DEVICE_H

#include "common/descriptor.h"
#include "nearpm/devices/options.h"
#include "nearpm/devices/queue.h"

struct device;

/* The "cpu" device has none of these, and no ring: its commands run on the calling thread. */
struct device_ops {
	/* Sets up the queue. */
	int (*open)(struct device *device);
	/* @inherited: this is a child of fork(), which has neither the ring nor the units. */
	void (*close)(struct device *device, bool inherited);
	/* Returns the handle by which commands name the pool. */
	int (*attach)(struct device *device, const struct nearpm_target *target);
	/* On return no unit touches the pool. */
	void (*detach)(struct device *device, int handle);
	/* Wake the units, and sleep until a ticket is done. */
	int (*wake)(struct device *device);
	int (*wait)(struct device *device, u64 ticket);
	/* Optional. The calling thread is about to post a command. */
	int (*enter)(struct device *device);
	/* Optional. Whether the program has taken away what the device needs. */
	bool (*is_lost)(const struct device *device);
};

struct device {
	const struct device_ops *ops;
	struct device_options options;
	struct queue queue;
	union {
		struct pm_descriptor descriptor;
		struct local_device *local;
	};
	char name[]; /* without the options */
};

/* A pool, as attached to a device. */
struct binding {
	struct device *device;
	struct nearpm_target target;
	int handle;
	bool is_recorded; /* its commands, from the end of recovery, which no unit would run */
};

/* @description is a name with its options. The ring and the units go on @node, or anywhere if -1. */
int device_open(struct device **device, const char *description, int node);
void device_close(struct device *device, bool inherited);
/* Sets the handle of a binding that has its device and its target. */
int device_attach(struct binding *pool);
void device_detach(const struct binding *pool);

static inline bool device_is_lost(const struct device *device)
{
	return device->ops->is_lost && device->ops->is_lost(device);
}

#endif /* NEARPM_DEVICE_H */
