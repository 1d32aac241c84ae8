/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Profiles and media models, for the suites that need them. */
#ifndef NVDC_TESTS_MEDIA_H
#define NVDC_TESTS_MEDIA_H

#include "model/media/medium.h"
#include "model/timing/profile.h"
#include "random.h"

static struct nvdc_complaint why;

static inline struct nvdc_timing timing_of(const char *text)
{
	struct nvdc_timing timing;

	if (!nvdc_profile_parse(text, &timing, &why))
		ck_abort_msg("%s", why.text);
	return timing;
}

static inline struct nvdc_medium *new_medium(struct nvdc_timing timing, u64 pages)
{
	struct nvdc_medium *medium = calloc(1, nvdc_medium_size(&timing, pages, &why));

	nvdc_medium_init(medium, &timing, pages);
	return medium;
}

#endif /* NVDC_TESTS_MEDIA_H */
