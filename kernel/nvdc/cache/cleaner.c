// SPDX-License-Identifier: GPL-2.0
/*
 * Goes round the dirty slots by number, and writes back one at a time. The pages stay cached,
 * but lose their mappings, since a store through one could not be seen.
 */
#include <linux/hrtimer.h>
#include <linux/kthread.h>

#include "nvdc/cache/cleaner.h"
#include "nvdc/cache/flush.h"

static bool has_work(const struct nvdc_cache *cache)
{
	return atomic_read(&cache->dirty_count) > READ_ONCE(cache->dirty_limit) &&
	       !nvdc_power_is_off(cache->power);
}

/* Sleeps until there is work and the time is @not_before_ns. Returns false to stop. */
static bool wait_for_work(struct nvdc_cache *cache, u64 not_before_ns)
{
	const struct nvdc_controller *controller = cache->controller;

	for (;;) {
		u64 idle_ns = READ_ONCE(controller->idle_from_ns) +
			      nvdc_idle_ns(&controller->schedule.timing);
		ktime_t wake = max(idle_ns, not_before_ns);
		bool work;

		set_current_state(TASK_IDLE);
		work = has_work(cache);
		if (kthread_should_stop() || (work && ktime_get() >= wake))
			break;
		schedule_hrtimeout(work ? &wake : NULL, HRTIMER_MODE_ABS);
	}
	__set_current_state(TASK_RUNNING);
	return !kthread_should_stop();
}

static bool try_clean(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	static const struct nvdc_caller cleaner = { .dax = true };

	if (!nvdc_slot_unmap(cache, slot, &cleaner) || !nvdc_slot_claim(cache, slot) ||
	    nvdc_slot_clean(cache, slot, true))
		return false;
	nvdc_stat_inc(cache->stats, cleanings);
	return true;
}

static int cleaner_thread(void *data)
{
	struct nvdc_cache *cache = data;
	u64 not_before_ns = 0;
	bool progress = true;
	u32 hand = 0;

	while (wait_for_work(cache, not_before_ns)) {
		hand = find_next_bit(cache->dirty, cache->slot_count, hand);
		if (hand < cache->slot_count) {
			progress |= try_clean(cache, &cache->slots[hand++]);
		} else {
			/* What is left is pinned, or the media refuses it. */
			if (!progress)
				not_before_ns = ktime_get_ns() + NSEC_PER_SEC;
			progress = false;
			hand = 0;
		}
		cond_resched();
	}
	return 0;
}

void nvdc_cleaner_retime(struct nvdc_cache *cache)
{
	WRITE_ONCE(cache->dirty_limit,
		   nvdc_dirty_limit(&cache->controller->schedule.timing, cache->slot_count));
	wake_up_process(cache->cleaner);
}

int nvdc_cleaner_start(struct nvdc_cache *cache, const char *name)
{
	cache->cleaner = nvdc_region_run(cache->region, cleaner_thread, cache, name, "-clean");
	if (IS_ERR(cache->cleaner))
		return PTR_ERR(cache->cleaner);
	nvdc_cleaner_retime(cache);
	return 0;
}

void nvdc_cleaner_stop(struct nvdc_cache *cache)
{
	kthread_stop(cache->cleaner);
}
