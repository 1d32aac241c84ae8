// SPDX-License-Identifier: GPL-2.0
/*
 * No lease is granted once the power is off, so it is enough to let those that exist end, and to
 * take every mapping away. What was acknowledged by then is in the region.
 */
#include "nvdc/dax/blackout.h"

/* A lease can be held for good, by a read() whose buffer never faults in. */
#define DRAIN_PATIENCE (10 * HZ)

static void drain_leases(struct nvdc_tasks *tasks)
{
	struct nvdc_cache *cache = tasks->cache;
	unsigned long deadline = jiffies + DRAIN_PATIENCE;
	u32 number;

	for (number = 0; number < cache->slot_count; number++) {
		while (atomic_read_acquire(&cache->slots[number].leases) > 0 &&
		       time_before(jiffies, deadline)) {
			nvdc_tasks_check_leases(tasks);
			schedule_timeout_uninterruptible(1);
		}
		cond_resched();
	}
}

static void black_out(struct work_struct *work)
{
	struct nvdc_blackout *blackout = container_of(work, struct nvdc_blackout, work);

	nvdc_files_unmap_all(blackout->files);
	complete_all(&blackout->tasks->cache->power->unmapped);
	/* Faults that had their leases may have mapped pages since. */
	drain_leases(blackout->tasks);
	nvdc_files_unmap_all(blackout->files);
}

void nvdc_blackout_init(struct nvdc_blackout *blackout, struct nvdc_tasks *tasks,
			struct nvdc_files *files)
{
	blackout->tasks = tasks;
	blackout->files = files;
	INIT_WORK(&blackout->work, black_out);
	tasks->cache->power->blackout = &blackout->work;
}
