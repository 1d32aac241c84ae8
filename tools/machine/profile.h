/* SPDX-License-Identifier: MIT */
/* Profiles as users name them: built in, with changes after commas, or in a file. */
#ifndef MACHINE_PROFILE_H
#define MACHINE_PROFILE_H

#include "model/timing/profile.h"

struct profile {
	const struct nvdc_profile *base;
	struct nvdc_timing timing;
};

struct profile_text {
	char text[64 * NVDC_SETTING_COUNT];
};

/* These end the tool if the profile is bad. */
struct profile profile_load(const char *name_or_path);
void profile_check(const struct profile *profile, const char *name);

/* As the module takes it: "BASE,NAME=VALUE,...". */
struct profile_text profile_text(const struct profile *profile);

#endif /* MACHINE_PROFILE_H */
