// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Reads a list of page ranges.
 */
#include "model/base/parse.h"
#include "model/base/ranges.h"

static int read_range(const char **text, u64 *first, u64 *last)
{
	int err = nvdc_read_number(text, first);

	if (err)
		return err;
	*last = *first;
	if (**text != '-')
		return 0;
	++*text;
	return nvdc_read_number(text, last);
}

int nvdc_ranges_parse(struct nvdc_ranges *list, const char *text, u64 pages,
		      struct nvdc_complaint *why)
{
	*list = (struct nvdc_ranges){ .ranges[0].last = pages - 1 };
	if (nvdc_name_matches(text, "all"))
		list->count = 1;
	if (list->count || nvdc_name_matches(text, "none") || nvdc_name_matches(text, ""))
		return 0;

	do {
		u64 first, last;

		if (read_range(&text, &first, &last) || (*text && *text != ',') || first > last)
			return nvdc_complain(why,
					     "write page numbers like 0-9,100, or all, or none");
		if (last >= pages)
			return nvdc_complain(why, "page %llu is past the end; the last is %llu",
					     (unsigned long long)last,
					     (unsigned long long)pages - 1);
		if (list->count == NVDC_MAX_RANGES)
			return nvdc_complain(why, "more than %d ranges; join some",
					     NVDC_MAX_RANGES);
		list->ranges[list->count].first = first;
		list->ranges[list->count++].last = last;
	} while (*text++);
	return 0;
}
