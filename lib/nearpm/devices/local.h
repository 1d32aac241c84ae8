/* SPDX-License-Identifier: MIT */
/* NearPM devices inside this process: what the threaded and the stepped kind share. */
#ifndef NEARPM_LOCAL_H
#define NEARPM_LOCAL_H

#include "nearpm/devices/device.h"

/* @lock is taken before @table_lock. */
struct local_device {
	pthread_rwlock_t table_lock; /* held for reading while a command runs */
	struct nearpm_table table;
	pthread_mutex_t lock; /* the dispatcher, @stopping and @started */
	struct nearpm_dispatcher dispatcher;

	pthread_cond_t posted;
	pthread_cond_t done;
	bool stopping;
	u32 started;

	/* Under the lock of the embedded devices' list. */
	struct device *next;
	bool running;
	u32 thread_count;
	pthread_t threads[NEARPM_MAX_THREADS];

	u64 random; /* a stepped device's, under @lock */

	struct nearpm_request requests[NEARPM_RING_MAX_SLOTS];
	char ring[NEARPM_RING_BYTES(NEARPM_RING_MAX_SLOTS)] __attribute__((aligned(NEARPM_LINE)));
};

int local_open(struct device *device);
void local_close(struct device *device, bool inherited);
int local_attach(struct device *device, const struct nearpm_target *target);
void local_detach(struct device *device, int handle);

/* Does a unit's work on a request that has started. Takes and drops the table's lock. */
int local_run(struct local_device *local, const struct nearpm_request *request);

#endif /* NEARPM_LOCAL_H */
