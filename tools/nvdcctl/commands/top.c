// SPDX-License-Identifier: MIT
/* nvdcctl top: a line of rates for each interval. */
#include <math.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "command.h"
#include "machine/device.h"
#include "model/controller/schedule.h"
#include "report.h"

struct sample {
	double ns;
#define X(name) double name;
	NVDC_EVENTS(X)
#undef X
};

static const char *interval_ms, *count;

static struct sample take_sample(void)
{
	return (struct sample){ .ns = now_ns(),
#define X(name) .name = device_counter(COUNTER_##name),
				NVDC_EVENTS(X)
#undef X
	};
}

static struct sample difference(struct sample now, const struct sample *before)
{
	bool was_reset = false;

	now.ns -= before->ns;
	/* They are reset together, though some may since have passed their old values. */
#define X(name) was_reset |= now.name < before->name;
	NVDC_EVENTS(X)
#undef X
#define X(name) now.name -= was_reset ? 0 : before->name;
	NVDC_EVENTS(X)
#undef X
	return now;
}

/* Of the room for pages in the windows that went by. */
static double window_share(const struct sample *change)
{
	const struct profile profile = device_profile();
	const struct nvdc_grid grid = nvdc_grid_of(&profile.timing);

	if (!nvdc_timing_has_windows(&profile.timing))
		return NAN;
	return (change->cachefills + change->writebacks) * grid.page_seats / grid.seats *
	       grid.period / change->ns;
}

static json_object *row_of(const struct sample *change)
{
	json_object *row = json_object_new_object();
	const double seconds = change->ns / 1e9;

	put_count(row, "hits_s", llround(change->hits / seconds));
	put_count(row, "misses_s", llround(change->misses / seconds));
	put_count(row, "writebacks_s", llround(change->writebacks / seconds));
	put_real(row, "hit_percent", 100 * change->hits / (change->hits + change->misses));
	put_real(row, "window_percent", 100 * window_share(change));
	put_real(row, "late_percent", 100 * change->late_ns / change->modelled_ns);
	return row;
}

static bool needs_heading(u64 line)
{
	struct winsize terminal;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &terminal) || terminal.ws_row < 3)
		return !line;
	return line % (terminal.ws_row - 2) == 0;
}

static int run(char **operands __always_unused)
{
	const u64 ms = option_number("interval", interval_ms ?: "1000", 10, 3600000);
	const u64 lines = count ? option_number("count", count, 1, U32_MAX) : U64_MAX;
	struct sample before = take_sample();

	for (u64 line = 0; line < lines && !ferror(stdout); line++) {
		struct sample now, change;

		usleep(1000 * ms);
		now = take_sample();
		change = difference(now, &before);
		report_row(row_of(&change), needs_heading(line));
		before = now;
	}
	return 0;
}

const struct command top_command = {
	"top",
	NULL,
	0,
	0,
	"follow the hit rate, the use of refresh windows, and lateness",
	"The first three columns are for each second. window_percent is the share of the windows'\n"
	"room that carried pages. late_percent is the time that the host added to the model's.\n\n"
	"Examples:\n"
	"  nvdcctl top\n"
	"  nvdcctl top --interval 100 --count 600 --json >run.jsonl\n",
	(const struct flag[]){
		{ "interval", "MS", "milliseconds for each line (default: 1000)",
		  .text = &interval_ms },
		{ "count", "N", "stop after N lines", .text = &count },
		{ .name = NULL },
	},
	.run = run,
	.takes_device = true,
};
