// SPDX-License-Identifier: GPL-2.0
/*
 * Turns may take half of the cache. With the mapped slots, they leave half of the floor free.
 */
#include "nvdc/dax/turns.h"
#include "nvdc/dax/mappings.h"

#define RETRY_DELAY (HZ / 10)

static int most_turns(const struct nvdc_cache *cache)
{
	return cache->slot_count / 2 / NVDC_SLOTS_PER_TURN;
}

static bool take(struct nvdc_cache *cache)
{
	/* Count, then look. A fault does the same the other way round, so one sees the other. */
	if (atomic_inc_return(&cache->turns) <= most_turns(cache) &&
	    atomic_read(&cache->mapped_count) <= nvdc_mapped_limit(cache))
		return true;
	atomic_dec(&cache->turns);
	return false;
}

bool nvdc_turn_try(struct nvdc_cache *cache)
{
	return !mutex_is_locked(&cache->turn_queue) && take(cache);
}

int nvdc_turn_wait(struct nvdc_cache *cache, const struct nvdc_caller *caller)
{
	long result = 0;

	if (mutex_lock_killable(&cache->turn_queue))
		return -EINTR;
	while (!result && !take(cache))
		if (atomic_read(&cache->turns) >= most_turns(cache) ||
		    !nvdc_revoke_next(cache, caller))
			result = wait_event_killable_timeout(cache->turn_ended, take(cache),
							     RETRY_DELAY);
	mutex_unlock(&cache->turn_queue);
	return result < 0 ? -EINTR : 0;
}

void nvdc_turn_end(struct nvdc_cache *cache)
{
	atomic_dec(&cache->turns);
	if (wq_has_sleeper(&cache->turn_ended))
		wake_up(&cache->turn_ended);
}

void nvdc_turns_expect(struct nvdc_cache *cache, u32 tasks)
{
	int spare = cache->slot_count - nvdc_unmapped_floor(cache) - 2 * NVDC_REVOKE_AHEAD;

	/* Twice over, since those that went without a turn still hold their slots when turns begin. */
	WRITE_ONCE(cache->crowded_from, spare - (int)(2 * NVDC_SLOTS_PER_TURN * tasks));
}

void nvdc_turns_init(struct nvdc_cache *cache)
{
	mutex_init(&cache->turn_queue);
	init_waitqueue_head(&cache->turn_ended);
	nvdc_turns_expect(cache, 0);
}
