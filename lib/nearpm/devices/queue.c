// SPDX-License-Identifier: MIT
/*
 * Posts commands in a ring and collects their results. While the device keeps
 * up, neither makes a system call.
 */
#include <time.h>

#include "common/error.h"
#include "nearpm/devices/device.h"

void queue_init(struct queue *queue, struct nearpm_ring *ring, u32 slot_count)
{
	queue->ring = ring;
	queue->slot_count = slot_count;
	queue->poll = usable_cpus() > 1;
	pthread_mutex_init(&queue->lock, NULL);
}

bool queue_keep_polling(const struct queue *queue, u64 *deadline)
{
	struct timespec time;
	u64 now;

	if (!queue->poll)
		return false;
#ifdef __x86_64__
	__builtin_ia32_pause();
#endif
	clock_gettime(CLOCK_MONOTONIC, &time);
	now = time.tv_sec * 1000000000ULL + time.tv_nsec;
	if (!*deadline)
		*deadline = now + NEARPM_POLL_NS;
	return now < *deadline;
}

static u32 place_of(const struct queue *queue, u64 ticket)
{
	return ticket & (queue->slot_count - 1);
}

static void note_breakage(struct queue *queue, int err)
{
	if (err)
		WRITE_ONCE(queue->broken, err);
}

static int check_device(const struct device *device)
{
	int err = READ_ONCE(device->queue.broken);

	return err ? pm_fail_system(err, "%s stopped answering", device->name) : 0;
}

/* Returns when the command is done, or the queue is broken. */
static void await_ticket(struct device *device, u64 ticket)
{
	struct queue *queue = &device->queue;
	u64 deadline = 0;

	while (!queue_is_done(queue, ticket) && !READ_ONCE(queue->broken))
		if (!queue_keep_polling(queue, &deadline))
			note_breakage(queue, device->ops->wait(device, ticket));
}

static void collect_result(struct queue *queue, unsigned int index)
{
	struct batch *owner = queue->owners[index];

	/* A later command's failure can cancel an earlier one, and is the cause to report. */
	if (owner && (!owner->error || owner->error == -ECANCELED)) {
		int result = queue->ring->slots[index].result;

		/* A stray store to the ring must not pass for a pool's id. */
		if (result)
			owner->error = result > 0 ? -EIO : result;
	}
	queue->owners[index] = NULL;
}

static void fill_slot(struct device *device, struct batch *batch,
		      const struct nearpm_command *command)
{
	struct queue *queue = &device->queue;
	u64 ticket = queue->next_ticket++;
	unsigned int index = place_of(queue, ticket);
	struct nearpm_slot *slot = &queue->ring->slots[index];

	collect_result(queue, index);
	queue->owners[index] = batch;
	if (batch->first_ticket == batch->end_ticket)
		batch->first_ticket = ticket;
	batch->end_ticket = ticket + 1;

	slot->command = *command;
	/* The device must see the command, and our stores to the pool, before the turn. */
	smp_store_release(&slot->turn, NEARPM_TURN_POSTED(ticket));
	/* Pairs with nearpm_dispatch_rest(): it sees the turn, or we see the flag. */
	smp_mb();
	if (READ_ONCE(queue->ring->asleep))
		note_breakage(queue, device->ops->wake(device));
}

int queue_post(struct device *device, struct batch *batch, const struct nearpm_command *command)
{
	struct queue *queue = &device->queue;

	pthread_mutex_lock(&queue->lock);
	if (queue->owners[place_of(queue, queue->next_ticket)])
		await_ticket(device, queue->next_ticket - queue->slot_count);
	if (!READ_ONCE(queue->broken))
		fill_slot(device, batch, command);
	pthread_mutex_unlock(&queue->lock);
	return check_device(device);
}

int queue_wait_until(struct device *device, struct batch *batch, u64 end_ticket)
{
	struct queue *queue = &device->queue;
	u64 first = batch->first_ticket;
	int err, failure;

	/* The slots of older tickets have been reused, so their results are in. */
	if (end_ticket - first > queue->slot_count)
		first = end_ticket - queue->slot_count;
	for (u64 ticket = first; ticket < end_ticket; ticket++)
		await_ticket(device, ticket);

	pthread_mutex_lock(&queue->lock);
	for (u64 ticket = first; ticket < end_ticket; ticket++)
		if (ticket + queue->slot_count >= queue->next_ticket &&
		    queue->owners[place_of(queue, ticket)] == batch)
			collect_result(queue, place_of(queue, ticket));
	batch->first_ticket = end_ticket;
	failure = batch->error;
	pthread_mutex_unlock(&queue->lock);

	err = check_device(device);
	if (err)
		return err;
	if (failure == -EFAULT)
		return pm_fail(
			-EFAULT,
			"%s cannot reach the pool: it was truncated or unmapped, or its disk failed",
			device->name);
	if (failure)
		return pm_fail_system(failure, "%s failed a command", device->name);
	return 0;
}
