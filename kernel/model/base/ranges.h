/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Short lists of page ranges, written like "0-9,100".
 */
#ifndef NVDC_MODEL_RANGES_H
#define NVDC_MODEL_RANGES_H

#include "model/base/complaint.h"

#define NVDC_MAX_RANGES 16

/* Zeroed memory is an empty list. */
struct nvdc_ranges {
	unsigned int count;
	struct {
		u64 first;
		u64 last;
	} ranges[NVDC_MAX_RANGES];
};

/* Also takes "all" of the @pages pages, and "none". After a failure @list is meaningless. */
int nvdc_ranges_parse(struct nvdc_ranges *list, const char *text, u64 pages,
		      struct nvdc_complaint *why);

static inline bool nvdc_ranges_overlap(const struct nvdc_ranges *list, u64 first, u64 count)
{
	unsigned int i;

	for (i = 0; i < list->count; i++)
		if (first <= list->ranges[i].last && list->ranges[i].first < first + count)
			return true;
	return false;
}

#endif /* NVDC_MODEL_RANGES_H */
