/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Bookings of something that serves one user at a time, such as a channel. They need
 * not come in order: a later one takes the first gap that fits.
 */
#ifndef NVDC_MODEL_CALENDAR_H
#define NVDC_MODEL_CALENDAR_H

#include "model/base/shim.h"

/* Twice the bookings that the commands in flight can have. */
#define NVDC_CALENDAR_SPANS 256

/* Zeroed memory is an empty calendar. */
struct nvdc_calendar {
	u64 forgotten; /* all before this counts as booked */
	unsigned int count;
	struct nvdc_span {
		u64 start;
		u64 end;
	} spans[NVDC_CALENDAR_SPANS]; /* in order, and apart */
};

/* Books @length at @earliest or as soon after as it fits, and gives the start. */
u64 nvdc_calendar_book(struct nvdc_calendar *calendar, u64 earliest, u64 length);

#endif /* NVDC_MODEL_CALENDAR_H */
