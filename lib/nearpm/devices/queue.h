/* SPDX-License-Identifier: MIT */
/* The host's side of a command ring, which all threads of a process share. */
#ifndef NEARPM_QUEUE_H
#define NEARPM_QUEUE_H

#include <pthread.h>

#include "model/nearpm/dispatch.h"

/* The commands of one log that have not been waited for lie from @first_ticket to before @end_ticket. */
struct batch {
	u64 first_ticket;
	u64 end_ticket;
	int error; /* under the queue's lock */
};

/*
 * Whoever needs a slot next hands its result to the batch that it belongs to,
 * so a thread that posts and goes away holds nobody up.
 *
 * @lock covers @next_ticket, @owners and writes to the ring. It is innermost.
 */
struct queue {
	struct nearpm_ring *ring;
	u32 slot_count;
	bool poll; /* pointless on one CPU, where it keeps the other side from running */
	pthread_mutex_t lock;
	u64 next_ticket;
	struct batch *owners[NEARPM_RING_MAX_SLOTS];
	int broken; /* the device stopped answering; @owners is stale */
};

struct device;

void queue_init(struct queue *queue, struct nearpm_ring *ring, u32 slot_count);
int queue_post(struct device *device, struct batch *batch, const struct nearpm_command *command);
int queue_wait_until(struct device *device, struct batch *batch, u64 end_ticket);

static inline bool queue_is_done(const struct queue *queue, u64 ticket)
{
	return nearpm_ring_done(queue->ring, queue->slot_count, ticket);
}

/* For polling loops. @deadline starts at 0. Returns false when it is time to sleep. */
bool queue_keep_polling(const struct queue *queue, u64 *deadline);

#endif /* NEARPM_QUEUE_H */
