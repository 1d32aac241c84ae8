/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Turns to hold slots while copying to or from a user's buffer.
 *
 * The copy can fault, and wait for as long as the buffer's owner likes. That owner may need the
 * device too, as a loop device does. So where slots could run short, such leases are counted.
 * Only write() ever waits for a turn: read() can copy from a page of its own.
 */
#ifndef NVDC_TURNS_H
#define NVDC_TURNS_H

#include "nvdc/dax/mappings.h"

struct nvdc_turns {
	struct nvdc_mappings *mappings;
	int crowded_from; /* this many mapped slots, copies need turns */
	struct mutex queue; /* held by the first of those that wait */
	wait_queue_head_t ended;
};

void nvdc_turns_init(struct nvdc_turns *turns, struct nvdc_mappings *mappings);

bool nvdc_turn_try(struct nvdc_turns *turns);
/* Killable. */
int nvdc_turn_wait(struct nvdc_turns *turns, const struct nvdc_caller *caller);
/* Does not sleep. */
void nvdc_turn_end(struct nvdc_turns *turns);

/* Call when the number of tasks that could hold such leases has changed. */
void nvdc_turns_expect(struct nvdc_turns *turns, u32 tasks);

/* While there is room for every task, a hit shares nothing with the others. */
static inline bool nvdc_turns_are_needed(const struct nvdc_turns *turns,
					 const struct nvdc_cache *cache)
{
	return atomic_read(&cache->mapped_count) >= READ_ONCE(turns->crowded_from);
}

#endif /* NVDC_TURNS_H */
