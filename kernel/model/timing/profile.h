/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Named sets of timing settings. docs/profiles.md gives the source of each number.
 */
#ifndef NVDC_MODEL_PROFILE_H
#define NVDC_MODEL_PROFILE_H

#include "model/timing/timing.h"

struct nvdc_profile {
	const char *name;
	const char *summary;
	struct nvdc_timing timing;
};

/* The last has no name. */
extern const struct nvdc_profile nvdc_profiles[];

const struct nvdc_profile *nvdc_profile_find(const char *name, struct nvdc_complaint *why);

/* Changes one setting, given as "NAME=VALUE". */
int nvdc_profile_assign(struct nvdc_timing *timing, const char *text, struct nvdc_complaint *why);

/*
 * Reads "PROFILE[,NAME=VALUE]..." into @timing, unchecked, and gives the profile that it starts
 * from, or NULL.
 */
const struct nvdc_profile *nvdc_profile_parse(const char *text, struct nvdc_timing *timing,
					      struct nvdc_complaint *why);

#endif /* NVDC_MODEL_PROFILE_H */
