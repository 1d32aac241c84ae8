// SPDX-License-Identifier: GPL-2.0
/*
 * Carries out a power cut in a running system. No lease is granted once the
 * power is off, so it is enough to let those that exist end, and to take every
 * mapping away. What was acknowledged by then is in the region.
 */
#include <linux/panic.h>

#include "compat.h"
#include "nvdc/dax/files.h"
#include "nvdc/base/log.h"
#include "nvdc/media/power_switch.h"
#include "nvdc/dax/tasks.h"

/* A lease can be held for good, by a read() whose buffer never faults in. */
#define DRAIN_PATIENCE (10 * HZ)

static void drain_leases(struct nvdc_cache *cache)
{
	unsigned long deadline = jiffies + DRAIN_PATIENCE;
	u32 number;

	for (number = 0; number < cache->slot_count; number++) {
		while (atomic_read_acquire(&cache->slots[number].leases) > 0 &&
		       time_before(jiffies, deadline)) {
			nvdc_tasks_check_leases();
			schedule_timeout_uninterruptible(1);
		}
		cond_resched();
	}
}

static void black_out(struct work_struct *work)
{
	struct nvdc_power *power = container_of(work, struct nvdc_power, blackout);

	nvdc_files_unmap_all();
	complete_all(&power->unmapped);
	/* Faults that had their leases may have mapped pages since. */
	drain_leases(power->cache);
	nvdc_files_unmap_all();
}

void nvdc_power_stop(struct nvdc_power *power)
{
	/* The exchange pairs with taking a lease: the taker sees it, or the drain sees the lease. */
	if (!xchg(&power->off, true) && power->cache)
		queue_work(system_dfl_wq, &power->blackout);
}

void nvdc_power_cut(struct nvdc_power *power)
{
	if (READ_ONCE(power->panics))
		panic("nvdc: power cut");
	if (power->cache && !nvdc_power_is_off(power))
		pr_notice("power cut; unmount, unload and load again to bring the device back\n");
	nvdc_power_stop(power);
}

void nvdc_power_settle(struct nvdc_power *power)
{
	flush_work(&power->blackout);
}

int nvdc_power_refuse(struct nvdc_power *power)
{
	/* No real program could see the error and then store to a mapping. */
	wait_for_completion_timeout(&power->unmapped, HZ);
	return -EIO;
}

void nvdc_power_init(struct nvdc_power *power, const struct nvdc_config *config)
{
	power->panics = config->cut_panics;
	atomic64_set(&power->commands_left, config->cut_after);
	INIT_WORK(&power->blackout, black_out);
	init_completion(&power->unmapped);
}
