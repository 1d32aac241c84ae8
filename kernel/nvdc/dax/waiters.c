// SPDX-License-Identifier: GPL-2.0
/*
 * Where mappings count as references, truncate and fallocate can take a frame that another file
 * is mapping or unmapping for pinned. They then wait until it has no reference at all. By the
 * time they look, it may be mapped again, for any block, and could stay so for ever.
 *
 * So a while after a fault, a worker revokes each mapped slot whose frame has a waiter.
 */
#include <linux/wait_bit.h>

#include "compat.h"
#include "nvdc/dax/waiters.h"

#define LEAST_PAUSE_MS 50
/* Keeps the search of a large cache to a small share of a CPU. */
#define SLOTS_PER_PAUSE_MS 4096

static bool has_waiter(struct page *frame)
{
	wait_queue_head_t *queue = __var_waitqueue(frame);
	struct wait_bit_queue_entry pattern, *waiter;
	bool found = false;

	if (!waitqueue_active(queue))
		return false;

	/* The queue is shared by hash, with waiters of other kinds too. */
	init_wait_var_entry(&pattern, frame, 0);
	spin_lock_irq(&queue->lock);
	list_for_each_entry(waiter, &queue->head, wq_entry.entry)
		found |= waiter->wq_entry.func == pattern.wq_entry.func &&
			 waiter->key.flags == pattern.key.flags;
	spin_unlock_irq(&queue->lock);
	return found;
}

static void free_waiters(struct work_struct *work)
{
	static const struct nvdc_caller worker = { .dax = true };
	struct nvdc_waiters *waiters = container_of(work, struct nvdc_waiters, work.work);
	struct nvdc_cache *cache = waiters->mappings->cache;
	unsigned long number;

	for_each_set_bit(number, cache->mapped, cache->slot_count) {
		struct nvdc_slot *slot = &cache->slots[number];

		if (has_waiter(nvdc_slot_frame(slot)) &&
		    !nvdc_revoke(waiters->mappings, slot, &worker))
			nvdc_waiters_check_later(waiters);
		cond_resched();
	}
}

void nvdc_waiters_check_later(struct nvdc_waiters *waiters)
{
	if (COMPAT_DAX_MAPPINGS_ARE_REFERENCES && !delayed_work_pending(&waiters->work))
		queue_delayed_work(
			system_dfl_wq, &waiters->work,
			msecs_to_jiffies(LEAST_PAUSE_MS + waiters->mappings->cache->slot_count /
								  SLOTS_PER_PAUSE_MS));
}

void nvdc_waiters_init(struct nvdc_waiters *waiters, struct nvdc_mappings *mappings)
{
	waiters->mappings = mappings;
	INIT_DELAYED_WORK(&waiters->work, free_waiters);
}

void nvdc_waiters_stop(struct nvdc_waiters *waiters)
{
	cancel_delayed_work_sync(&waiters->work);
}
