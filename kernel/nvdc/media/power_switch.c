// SPDX-License-Identifier: GPL-2.0
/*
 * Turns the power off, and tells those who find it so.
 */
#include <linux/panic.h>

#include "compat.h"
#include "nvdc/base/log.h"
#include "nvdc/media/power_switch.h"

void nvdc_power_stop(struct nvdc_power *power)
{
	/* The exchange pairs with taking a lease: the taker sees it, or the drain sees the lease. */
	if (!xchg(&power->off, true) && power->blackout)
		queue_work(system_dfl_wq, power->blackout);
}

void nvdc_power_cut(struct nvdc_power *power)
{
	if (READ_ONCE(power->panics))
		panic("nvdc: power cut");
	if (power->blackout && !nvdc_power_is_off(power))
		pr_notice("%spower cut; unmount, unload and load again to bring the device back\n",
			  power->speaker);
	nvdc_power_stop(power);
}

void nvdc_power_settle(struct nvdc_power *power)
{
	if (power->blackout)
		flush_work(power->blackout);
}

int nvdc_power_refuse(struct nvdc_power *power)
{
	/* No real program could see the error and then store to a mapping. */
	wait_for_completion_timeout(&power->unmapped, HZ);
	return -EIO;
}

void nvdc_power_init(struct nvdc_power *power, const struct nvdc_config *config)
{
	power->speaker = config->speaker;
	power->panics = config->cut_panics;
	atomic64_set(&power->commands_left, config->cut_after);
	init_completion(&power->unmapped);
}
