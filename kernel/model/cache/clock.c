// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * CLOCK: slots leave in the order that they were filled, but one that had a hit since
 * it was last looked at goes round again.
 */
#include "model/cache/policy.h"

struct clock {
	struct nvdc_slot_queue queue;
	u8 *referenced; /* follows the links */
	struct nvdc_link links[];
};

static size_t clock_state_size(u32 slots)
{
	return sizeof(struct clock) + slots * (sizeof(struct nvdc_link) + sizeof(u8));
}

static void clock_init(void *state, u32 slots)
{
	struct clock *clock = state;

	clock->referenced = (u8 *)(clock->links + slots);
}

static void clock_insert(void *state, u32 slot, u64 page __always_unused)
{
	struct clock *clock = state;

	WRITE_ONCE(clock->referenced[slot], false);
	nvdc_slot_queue_add(&clock->queue, clock->links, slot);
}

static void clock_remove(void *state, u32 slot, u64 page __always_unused)
{
	struct clock *clock = state;

	nvdc_slot_queue_remove(&clock->queue, clock->links, slot);
}

static void clock_touch(void *state, u32 slot)
{
	const struct clock *clock = state;

	/* Reading first keeps the line shared among the CPUs. */
	if (!READ_ONCE(clock->referenced[slot]))
		WRITE_ONCE(clock->referenced[slot], true);
}

static u32 clock_candidate(void *state)
{
	struct clock *clock = state;
	unsigned int step;

	for (step = 0; step < NVDC_POLICY_STEPS; step++) {
		u32 slot = nvdc_slot_queue_rotate(&clock->queue, clock->links);

		if (slot == NVDC_NO_SLOT || !READ_ONCE(clock->referenced[slot]))
			return slot;
		WRITE_ONCE(clock->referenced[slot], false);
	}
	return NVDC_ASK_AGAIN;
}

const struct nvdc_policy nvdc_policy_clock = {
	.name = "clock",
	.state_size = clock_state_size,
	.init = clock_init,
	.insert = clock_insert,
	.remove = clock_remove,
	.touch = clock_touch,
	.candidate = clock_candidate,
};
