// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Places commands on the grid of refresh windows. The grid is absolute, so a
 * host that runs late does not shift later commands.
 */
#include "model/controller/schedule.h"

struct move {
	u64 start_ns;
	u64 end_ns;
};

struct nvdc_grid nvdc_grid_of(const struct nvdc_timing *timing)
{
	u64 carried = (timing->trfc_ns - NVDC_REFRESH_NS) * timing->window_pages;
	u64 whole_pages = min_t(u64, carried / NVDC_WINDOW_NS, timing->window_pages);

	return (struct nvdc_grid){
		.period = timing->trefi_ns * timing->time_scale,
		.opens = NVDC_REFRESH_NS * timing->time_scale,
		.closes = timing->trfc_ns * timing->time_scale,
		.seats = whole_pages ?: 1,
		.page_seats = DIV_ROUND_UP(NVDC_WINDOW_NS, carried),
	};
}

void nvdc_schedule_retime(struct nvdc_schedule *schedule, const struct nvdc_timing *timing,
			  struct nvdc_medium *medium)
{
	const struct nvdc_grid grid = nvdc_grid_of(timing);

	/* Seats are numbered by the grid. */
	if (grid.period != schedule->grid.period || grid.seats != schedule->grid.seats)
		schedule->seats.forgotten = schedule->seats.count = 0;
	schedule->grid = grid;
	schedule->timing = medium->timing = *timing;
	schedule->medium = medium;
}

/* The first window that opens at or after @ns. */
static u64 next_window(const struct nvdc_grid *grid, u64 ns)
{
	return (ns + grid->period - 1 - grid->opens) / grid->period;
}

/* The end of the first whole window from @ns on. */
static u64 after_a_window(const struct nvdc_grid *grid, u64 ns)
{
	return grid->period ? next_window(grid, ns) * grid->period + grid->closes : ns;
}

static struct move book_move(struct nvdc_schedule *schedule, u64 ready_ns)
{
	const struct nvdc_grid *grid = &schedule->grid;
	u64 seat, refresh_ns;

	if (!grid->period)
		return (struct move){ ready_ns, ready_ns };
	seat = nvdc_calendar_book(&schedule->seats, next_window(grid, ready_ns) * grid->seats,
				  grid->page_seats);
	refresh_ns = seat / grid->seats * grid->period;
	return (struct move){ refresh_ns + grid->opens,
			      refresh_ns + (grid->page_seats - 1) * grid->period + grid->closes };
}

static void plan_on_grid(struct nvdc_schedule *schedule, const struct nvdc_command *command,
			 u64 merged_page, struct nvdc_plan *plan)
{
	struct nvdc_medium *medium = schedule->medium;
	u64 decoded_ns = after_a_window(&schedule->grid, plan->posted_ns) +
			 schedule->timing.firmware_ns * schedule->timing.time_scale;
	struct move move = { decoded_ns, decoded_ns };
	u64 ns = decoded_ns;

	switch (command->opcode) {
	case NVDC_CACHEFILL:
		move = book_move(schedule, medium->ops->read(medium, command->page, ns));
		ns = move.end_ns;
		break;
	case NVDC_WRITEBACK:
		move = book_move(schedule, ns);
		ns = medium->ops->write(medium, command->page, move.end_ns);
		break;
	case NVDC_FLUSH:
		ns = max_t(u64, ns, medium->idle_ns);
		break;
	case NVDC_TRIM:
		break;
	}
	/* With no window to wait for, the host copies during the media's time and not after it. */
	plan->move_ns = schedule->grid.period ? move.start_ns : decoded_ns;
	plan->moved_ns = move.end_ns;

	if (merged_page != NVDC_NO_PAGE) {
		move = book_move(schedule, decoded_ns);
		plan->merged_move_ns = move.start_ns;
		ns = max_t(u64, ns, medium->ops->write(medium, merged_page, move.end_ns));
	}
	plan->done_ns = after_a_window(&schedule->grid, ns);
}

struct nvdc_plan nvdc_schedule_plan(struct nvdc_schedule *schedule, unsigned int lane,
				    const struct nvdc_command *command, u64 merged_page,
				    u64 posted_ns)
{
	u64 ns = max_t(u64, posted_ns, schedule->lane_free_ns[lane]);
	struct nvdc_plan plan = { ns, ns, ns, ns, ns };

	if (nvdc_timing_has_delays(&schedule->timing))
		plan_on_grid(schedule, command, merged_page, &plan);
	schedule->lane_free_ns[lane] = plan.done_ns;
	return plan;
}
