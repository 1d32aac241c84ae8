/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * When a command moves its page and when it is done.
 *
 * Refresh k starts at k * tREFI on the caller's clock. Its window opens once the
 * DRAM has refreshed and closes at the end of tRFC. A command takes one window
 * to be fetched, a seat in one to move its page, and one to post its status.
 * Commands and statuses are small and need no seat. With no windows, a command
 * takes only the time of the firmware and the media.
 */
#ifndef NVDC_MODEL_SCHEDULE_H
#define NVDC_MODEL_SCHEDULE_H

#include "model/media/medium.h"
#include "model/timing/calendar.h"

struct nvdc_plan {
	u64 posted_ns; /* the command enters its lane */
	u64 move_ns; /* the first window of the move opens */
	u64 moved_ns; /* its last window closes */
	u64 merged_move_ns; /* the first window of a merged writeback opens */
	u64 done_ns; /* the status window closes */
};

/* The windows after scaling. */
struct nvdc_grid {
	u64 period;
	u64 opens;
	u64 closes;
	u32 seats; /* in each window */
	u32 page_seats; /* more than 1 if a window is too short for a page */
};

/* Zeroed memory and then nvdc_schedule_retime() make an empty schedule. */
struct nvdc_schedule {
	struct nvdc_timing timing;
	struct nvdc_medium *medium;
	struct nvdc_grid grid;
	struct nvdc_calendar seats;
	u64 lane_free_ns[NVDC_MAX_LANES];
};

struct nvdc_grid nvdc_grid_of(const struct nvdc_timing *timing);

/* @medium fits @timing, and stays the caller's to free. Earlier plans stand. */
void nvdc_schedule_retime(struct nvdc_schedule *schedule, const struct nvdc_timing *timing,
			  struct nvdc_medium *medium);

/*
 * Plans a command that is posted in @lane at @posted_ns, or as soon after that as the lane
 * is free. @merged_page is written back with a cachefill, or NVDC_NO_PAGE. Does not block.
 */
struct nvdc_plan nvdc_schedule_plan(struct nvdc_schedule *schedule, unsigned int lane,
				    const struct nvdc_command *command, u64 merged_page,
				    u64 posted_ns);

#endif /* NVDC_MODEL_SCHEDULE_H */
