/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Whether the host keeps up with the model. Its delays do not grow with time_scale and the
 * model's do, so enough of that makes any lateness small.
 */
#ifndef NVDC_MODEL_PACE_H
#define NVDC_MODEL_PACE_H

#include "model/base/shim.h"

#define NVDC_LATE_PERCENT 2
/* Fewer commands than this say too little. */
#define NVDC_PACE_COMMANDS 1000

/* Since the settings last changed. */
struct nvdc_pace {
	u64 commands;
	u64 modelled_ns;
	u64 late_ns;
	bool told;
};

/* @scale itself while the host keeps up. A larger one has a factor of two in hand. */
static inline u64 nvdc_pace_scale_needed(const struct nvdc_pace *pace, u64 scale)
{
	u64 allowed_ns = pace->modelled_ns * NVDC_LATE_PERCENT / 100;

	if (pace->commands < NVDC_PACE_COMMANDS || pace->late_ns <= allowed_ns)
		return scale;
	return DIV_ROUND_UP(2 * pace->late_ns, allowed_ns / scale + 1);
}

/* Gives the scale that is needed, the first time that it is more than @scale, and else 0. */
static inline u64 nvdc_pace_note(struct nvdc_pace *pace, u64 modelled_ns, u64 late_ns, u64 scale)
{
	pace->modelled_ns += modelled_ns;
	pace->late_ns += late_ns;
	if (++pace->commands % NVDC_PACE_COMMANDS || pace->told)
		return 0;
	pace->told = nvdc_pace_scale_needed(pace, scale) > scale;
	return pace->told ? nvdc_pace_scale_needed(pace, scale) : 0;
}

#endif /* NVDC_MODEL_PACE_H */
