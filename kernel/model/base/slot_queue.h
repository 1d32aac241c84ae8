/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Queues of slot numbers, for the policies. Queues may share one array of
 * links, as long as a slot is in at most one of them.
 */
#ifndef NVDC_MODEL_SLOT_QUEUE_H
#define NVDC_MODEL_SLOT_QUEUE_H

#include "model/base/shim.h"

#define NVDC_NO_SLOT U32_MAX

struct nvdc_link {
	u32 older;
	u32 newer;
};

/* A ring: the newest slot is just before the oldest. Zeroed memory is an empty queue. */
struct nvdc_slot_queue {
	u32 oldest;
	u32 length;
};

static inline void nvdc_slot_queue_add(struct nvdc_slot_queue *queue, struct nvdc_link *links,
				       u32 slot)
{
	if (!queue->length++)
		queue->oldest = links[slot].older = slot;

	links[slot] = (struct nvdc_link){ links[queue->oldest].older, queue->oldest };
	links[links[slot].older].newer = slot;
	links[queue->oldest].older = slot;
}

static inline void nvdc_slot_queue_remove(struct nvdc_slot_queue *queue, struct nvdc_link *links,
					  u32 slot)
{
	links[links[slot].older].newer = links[slot].newer;
	links[links[slot].newer].older = links[slot].older;
	if (queue->oldest == slot)
		queue->oldest = links[slot].newer;
	queue->length--;
}

/* Makes the oldest slot the newest, and returns it. */
static inline u32 nvdc_slot_queue_rotate(struct nvdc_slot_queue *queue,
					 const struct nvdc_link *links)
{
	u32 slot = queue->oldest;

	if (!queue->length)
		return NVDC_NO_SLOT;
	queue->oldest = links[slot].newer;
	return slot;
}

#endif /* NVDC_MODEL_SLOT_QUEUE_H */
