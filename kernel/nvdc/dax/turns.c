// SPDX-License-Identifier: GPL-2.0
/*
 * Turns may take half of the cache. With the mapped slots, they leave half of the floor free.
 */
#include "nvdc/dax/turns.h"

#define RETRY_DELAY (HZ / 10)

/* A copy on write holds its source too. */
#define SLOTS_PER_TURN 2

static bool take(struct nvdc_mappings *mappings)
{
	/* Count, then look. A fault does the same the other way round, so one sees the other. */
	if (atomic_add_return(SLOTS_PER_TURN, &mappings->lent) <= mappings->cache->slot_count / 2 &&
	    atomic_read(&mappings->cache->mapped_count) <= nvdc_mapped_limit(mappings))
		return true;
	atomic_sub(SLOTS_PER_TURN, &mappings->lent);
	return false;
}

bool nvdc_turn_try(struct nvdc_turns *turns)
{
	return !mutex_is_locked(&turns->queue) && take(turns->mappings);
}

int nvdc_turn_wait(struct nvdc_turns *turns, const struct nvdc_caller *caller)
{
	struct nvdc_mappings *mappings = turns->mappings;
	long result = 0;

	if (mutex_lock_killable(&turns->queue))
		return -EINTR;
	while (!result && !take(mappings))
		if (atomic_read(&mappings->lent) + SLOTS_PER_TURN >
			    mappings->cache->slot_count / 2 ||
		    !nvdc_revoke_next(mappings, caller))
			result = wait_event_killable_timeout(turns->ended, take(mappings),
							     RETRY_DELAY);
	mutex_unlock(&turns->queue);
	return result < 0 ? -EINTR : 0;
}

void nvdc_turn_end(struct nvdc_turns *turns)
{
	atomic_sub(SLOTS_PER_TURN, &turns->mappings->lent);
	if (wq_has_sleeper(&turns->ended))
		wake_up(&turns->ended);
}

void nvdc_turns_expect(struct nvdc_turns *turns, u32 tasks)
{
	const struct nvdc_cache *cache = turns->mappings->cache;
	int spare = cache->slot_count - cache->unmapped_floor - 2 * NVDC_REVOKE_AHEAD;

	/* Twice over, since those that went without a turn still hold their slots when turns begin. */
	WRITE_ONCE(turns->crowded_from, spare - (int)(2 * SLOTS_PER_TURN * tasks));
}

void nvdc_turns_init(struct nvdc_turns *turns, struct nvdc_mappings *mappings)
{
	turns->mappings = mappings;
	mutex_init(&turns->queue);
	init_waitqueue_head(&turns->ended);
	nvdc_turns_expect(turns, 0);
}
