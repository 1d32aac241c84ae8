// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Exact least recently used. A hit may take no lock, so it only stamps its slot from a counter.
 * Slots are ordered by the stamp that they had when they were last looked at; one that comes
 * to the front with a newer stamp is put back in its place.
 *
 * A slot that is filled or offered is the newest, so those wait in a plain queue. Only slots
 * that were put back need the heap.
 */
#include "model/cache/policy.h"

#define HEAP_WAYS 4
#define IN_QUEUE U32_MAX

struct entry {
	u64 stamp;
	u32 slot;
};

struct use {
	u64 latest;
	u64 queued; /* the stamp that orders it in the queue */
};

struct lru {
	atomic64_t counter;
	struct nvdc_slot_queue queue;
	u32 heap_length;
	/* These follow the uses. */
	struct entry *heap;
	struct nvdc_link *links;
	u32 *places; /* in the heap, or IN_QUEUE */
	struct use uses[];
};

static size_t lru_state_size(u32 slots)
{
	return sizeof(struct lru) + slots * (sizeof(struct use) + sizeof(struct entry) +
					     sizeof(struct nvdc_link) + sizeof(u32));
}

static void lru_init(void *state, u32 slots)
{
	struct lru *lru = state;

	lru->heap = (void *)(lru->uses + slots);
	lru->links = (void *)(lru->heap + slots);
	lru->places = (void *)(lru->links + slots);
}

static void heap_put(struct lru *lru, u32 place, struct entry entry)
{
	lru->heap[place] = entry;
	lru->places[entry.slot] = place;
}

/* Fills the hole at @place with @entry, wherever that then has to move. */
static void heap_settle(struct lru *lru, u32 place, struct entry entry)
{
	const struct entry *heap = lru->heap;
	u32 first;

	for (; place && heap[(place - 1) / HEAP_WAYS].stamp > entry.stamp;
	     place = (place - 1) / HEAP_WAYS)
		heap_put(lru, place, heap[(place - 1) / HEAP_WAYS]);

	while ((first = place * HEAP_WAYS + 1) < lru->heap_length) {
		u32 end = min_t(u32, first + HEAP_WAYS, lru->heap_length), least = first, child;

		for (child = first + 1; child < end; child++)
			least = heap[child].stamp < heap[least].stamp ? child : least;
		if (heap[least].stamp >= entry.stamp)
			break;
		heap_put(lru, place, heap[least]);
		place = least;
	}
	heap_put(lru, place, entry);
}

static void lru_touch(void *state, u32 slot)
{
	struct lru *lru = state;

	WRITE_ONCE(lru->uses[slot].latest, atomic64_inc_return(&lru->counter));
}

static void lru_insert(void *state, u32 slot, u64 page __always_unused)
{
	struct lru *lru = state;

	lru->uses[slot].queued = atomic64_inc_return(&lru->counter);
	lru->places[slot] = IN_QUEUE;
	nvdc_slot_queue_add(&lru->queue, lru->links, slot);
}

static void lru_remove(void *state, u32 slot, u64 page __always_unused)
{
	struct lru *lru = state;
	u32 place = lru->places[slot];

	if (place == IN_QUEUE)
		nvdc_slot_queue_remove(&lru->queue, lru->links, slot);
	else if (place != --lru->heap_length)
		heap_settle(lru, place, lru->heap[lru->heap_length]);
}

static struct entry front(const struct lru *lru)
{
	struct entry queued = { U64_MAX, NVDC_NO_SLOT };

	if (lru->queue.length)
		queued = (struct entry){ lru->uses[lru->queue.oldest].queued, lru->queue.oldest };
	return lru->heap_length && lru->heap[0].stamp < queued.stamp ? lru->heap[0] : queued;
}

static u32 lru_candidate(void *state)
{
	struct lru *lru = state;
	unsigned int step;

	for (step = 0; step < NVDC_POLICY_STEPS; step++) {
		struct entry entry = front(lru);
		u64 latest;

		if (entry.slot == NVDC_NO_SLOT)
			return NVDC_NO_SLOT;
		latest = READ_ONCE(lru->uses[entry.slot].latest);
		lru_remove(lru, entry.slot, 0);
		if (latest <= entry.stamp) {
			lru_insert(lru, entry.slot, 0);
			return entry.slot;
		}
		entry.stamp = latest;
		heap_settle(lru, lru->heap_length++, entry);
	}
	return NVDC_ASK_AGAIN;
}

const struct nvdc_policy nvdc_policy_lru = {
	.name = "lru",
	.state_size = lru_state_size,
	.init = lru_init,
	.insert = lru_insert,
	.remove = lru_remove,
	.touch = lru_touch,
	.candidate = lru_candidate,
};
