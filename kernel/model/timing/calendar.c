// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * See calendar.h. Most bookings come last, so the search starts at the end.
 */
#include "model/timing/calendar.h"

static void forget_oldest(struct nvdc_calendar *calendar)
{
	const unsigned int half = NVDC_CALENDAR_SPANS / 2;

	calendar->forgotten = calendar->spans[half - 1].end;
	memcpy(calendar->spans, calendar->spans + half, half * sizeof(*calendar->spans));
	calendar->count = half;
}

u64 nvdc_calendar_book(struct nvdc_calendar *calendar, u64 earliest, u64 length)
{
	struct nvdc_span *spans = calendar->spans;
	unsigned int at, i;
	u64 start;

	if (!length)
		return earliest;
	if (calendar->count == NVDC_CALENDAR_SPANS)
		forget_oldest(calendar);

	start = max_t(u64, earliest, calendar->forgotten);
	for (at = calendar->count; at && spans[at - 1].end > start;)
		at--;
	for (; at < calendar->count && spans[at].start < start + length; at++)
		start = spans[at].end;

	if (at && spans[at - 1].end == start) {
		spans[at - 1].end += length;
		return start;
	}
	for (i = calendar->count++; i > at; i--)
		spans[i] = spans[i - 1];
	spans[at] = (struct nvdc_span){ start, start + length };
	return start;
}
