/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The power switch. A cut stops the device where it is, and leaves the region as
 * a crash would. The power comes back with the next load.
 */
#ifndef NVDC_POWER_SWITCH_H
#define NVDC_POWER_SWITCH_H

#include <linux/completion.h>
#include <linux/workqueue.h>

#include "nvdc/base/config.h"

struct nvdc_power {
	const char *speaker;
	bool off;
	bool panics; /* a cut takes the whole machine down */
	atomic64_t commands_left; /* until the cut, or 0 */
	/* Stops all stores to the slots, and completes @unmapped. NULL until there can be any. */
	struct work_struct *blackout;
	struct completion unmapped;
};

void nvdc_power_init(struct nvdc_power *power, const struct nvdc_config *config);

/* Does not sleep. */
void nvdc_power_cut(struct nvdc_power *power);
/* Stops the device without a panic, whatever the mode. */
void nvdc_power_stop(struct nvdc_power *power);
/* After a cut, waits until no store can reach a slot any more. */
void nvdc_power_settle(struct nvdc_power *power);

static inline bool nvdc_power_is_off(const struct nvdc_power *power)
{
	return unlikely(READ_ONCE(power->off));
}

/* Returns whether that was the last one before the cut. */
static inline bool nvdc_power_count_command(struct nvdc_power *power)
{
	bool last = !atomic64_dec_if_positive(&power->commands_left);

	if (last)
		nvdc_power_cut(power);
	return last;
}

/* Gives the error for a caller that has found the power off. May sleep. */
int nvdc_power_refuse(struct nvdc_power *power);

#endif /* NVDC_POWER_SWITCH_H */
