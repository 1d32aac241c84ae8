// SPDX-License-Identifier: MIT
/* What a large pool costs the explorer, and what one recorded event does. Runs go in turns. */
#include "bench/harness/statistics.h"
#include "bench/harness/table.h"
#include "parts.h"
#include "run.h"

#define RUNS 3
#define EVENTS 10000

/* Gives the median seconds of each. */
static void time_in_turns(const struct run runs[2], const char *options, double seconds[2])
{
	double times[2][RUNS];

	for (int i = 0; i < 2 * RUNS; i++) {
		struct run run = runs[i % 2];
		struct outcome outcome;

		run.options = options;
		outcome = explore(run);
		if (outcome.found)
			die("false alarm for '%s'", run.workload);
		times[i % 2][i / 2] = outcome.seconds;
	}
	for (int i = 0; i < 2; i++)
		seconds[i] = median(times[i], RUNS);
}

static void size_row(const char *subject, const char *label, const char *options)
{
	const struct run runs[] = { run_of(subject, "", 16), run_of(subject, "", 4096) };
	double seconds[2];

	time_in_turns(runs, options, seconds);
	table_row(VALUES(1e3 * seconds[0], 1e3 * seconds[1], seconds[1] / seconds[0]), "%s, %s",
		  subject, label);
}

static void size_rows(const char *subject)
{
	size_row(subject, "300", "--images 300");
	size_row(subject, "1", "--images 1");
}

void measure_pool_sizes(void)
{
	table_begin("explorer-sizes", "measured",
		    "The explorer's ms for the same work and so many images, on two pools",
		    COLUMNS("16 MiB", "4 GiB", "ratio"));
	size_rows("index");
	if (have_maps())
		size_rows("btree");
	size_rows("libnearpm");
	size_row("libnearpm-defaults", "300", "--images 300");
	table_end();
}

static struct run loop_of(const char *events, int count)
{
	return (struct run){ "truncate -s 4K \"$NVDC_DIR/file\"",
			     text_of("exec mutation-loop \"$NVDC_DIR/file\" %s %d", events, count),
			     "true", "" };
}

static void event_row(const char *label, const char *events, const char *options)
{
	const struct run runs[] = { loop_of(events, 1), loop_of(events, 1 + EVENTS) };
	double seconds[2];

	time_in_turns(runs, options, seconds);
	table_row(VALUES(1e6 * (seconds[1] - seconds[0]) / EVENTS), "%s", label);
}

void measure_events(void)
{
	table_begin("explorer-events", "measured", "What the explorer takes to record an event",
		    COLUMNS("us"));
	event_row("store, clwb and sfence", "fences", "--images 1");
	event_row("store, with --stores", "stores", "--images 1 --stores");
	table_end();
}
