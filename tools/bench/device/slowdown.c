// SPDX-License-Identifier: MIT
/* Applications on caches of several sizes: their slowdown from /dev/pmem0, and their hit rates. */
#include "applications/application.h"
#include "parts.h"
#include "vm.h"

#define SCRATCH "/tmp/nvdc-bench"
#define MAX_CACHES 5

struct sweep {
	const struct application *application;
	const char *policy;
	unsigned int cache_mib[MAX_CACHES + 1]; /* with 0 last */
	struct outcome baseline, outcomes[MAX_CACHES];
};

static u64 count_misses(void)
{
	return device_counter(COUNTER_misses);
}

static void run_on_pmem(const struct application *application, struct outcome *outcome)
{
	remake_folder(SCRATCH);
	if (application->generate)
		application->generate(SCRATCH, 100);
	make_file(PMEM, PAGE);
	application->start(MOUNT, 100, outcome);
	application->run(outcome);
	application->stop();
	unmount();

	begin_measured(
		text_of("%s-baseline", application->name),
		text_of("%s on pmem0, with %.1f MB", application->name, outcome->data_bytes / 1e6),
		COLUMNS("ms", "references"));
	for (size_t i = 0; application->steps[i]; i++)
		table_row(VALUES(outcome->steps[i].ns / 1e6, outcome->steps[i].references), "%s",
			  application->steps[i]);
	table_end();
}

/* Only the steps pay for misses. They find the cache as loading the data left it. */
static void run_on_caches(struct sweep *sweep)
{
	const struct application *application = sweep->application;

	for (size_t i = 0; sweep->cache_mib[i]; i++) {
		struct outcome *outcome = &sweep->outcomes[i];

		*outcome = (struct outcome){ .count_misses = count_misses };
		load(sweep->cache_mib[i] * MIB, sweep->policy);
		make_file(DEVICE, PAGE);
		application->start(MOUNT, 100, outcome);
		set_profile("poc");
		application->run(outcome);
		set_profile("none");
		application->stop();
		unmount();
		unload();
		outcomes_compare(application, &sweep->baseline, outcome);
		putchar('.');
	}
}

static double slowdown(const struct step *step, const struct step *baseline)
{
	return (double)step->ns / baseline->ns;
}

static double misses_each(const struct step *step, const struct step *baseline)
{
	return (double)step->misses / baseline->references;
}

static double hit_percent(const struct step *step, const struct step *baseline)
{
	return 100 * (1 - misses_each(step, baseline));
}

static struct step total_of(const struct outcome *outcome)
{
	struct step total = { 0 };

	for (size_t i = 0; i < MAX_STEPS; i++) {
		total.ns += outcome->steps[i].ns;
		total.misses += outcome->steps[i].misses;
		total.references += outcome->steps[i].references;
	}
	return total;
}

/* A row for each cache, and a column for each step and for them all. The caller ends the table. */
static void tabulate(const struct sweep *sweep, const char *name, const char *title,
		     double (*figure_of)(const struct step *step, const struct step *baseline))
{
	static const char *columns[MAX_STEPS + 2];
	const struct step baseline = total_of(&sweep->baseline);
	size_t steps = 0;

	for (; sweep->application->steps[steps]; steps++)
		columns[steps] = sweep->application->steps[steps];
	columns[steps] = "all";
	columns[steps + 1] = NULL;
	begin_measured(text_of("%s-%s-%s", sweep->application->name, sweep->policy, name),
		       text_of("%s with %s, by cache size", title, sweep->policy), columns);

	for (size_t i = 0; sweep->cache_mib[i]; i++) {
		const struct outcome *outcome = &sweep->outcomes[i];
		const struct step total = total_of(outcome);
		double values[MAX_STEPS + 1];

		for (size_t step = 0; step < steps; step++)
			values[step] =
				figure_of(&outcome->steps[step], &sweep->baseline.steps[step]);
		values[steps] = figure_of(&total, &baseline);
		table_row(values, "%uM: %.0f%% of data", sweep->cache_mib[i],
			  100.0 * sweep->cache_mib[i] * MIB / outcome->data_bytes);
	}
}

void bench_stream(void)
{
	struct sweep sweep = { &stream_application, "lrc", .cache_mib = { 2, 8, 10, 16 } };

	run_on_pmem(sweep.application, &sweep.baseline);
	run_on_caches(&sweep);
	tabulate(&sweep, "slowdown", "STREAM: slowdown", slowdown);
	table_end();
	tabulate(&sweep, "hits", "STREAM: % of hits", hit_percent);
	table_end();
}

/* The paper's database has 100 GB. Its device has 15 GB of slots, and its simulation 1 to 16. */
void bench_tpch(void)
{
	struct sweep sweep = { &tpch_application, "lrc", .cache_mib = { 2, 4, 8, 16, 32 } };

	run_on_pmem(sweep.application, &sweep.baseline);
	run_on_caches(&sweep);
	tabulate(&sweep, "slowdown", "TPC-H style: slowdown", slowdown);
	table_row(VALUES(3.3, NAN, NAN, NAN, 78, NAN), "paper: 15%% of data");
	table_end();
	tabulate(&sweep, "hits", "TPC-H style: % of hits", hit_percent);
	table_end();

	sweep.policy = "lru";
	run_on_caches(&sweep);
	tabulate(&sweep, "slowdown", "TPC-H style: slowdown", slowdown);
	table_end();
	tabulate(&sweep, "hits", "TPC-H style: % of hits", hit_percent);
	table_row(VALUES(NAN, NAN, NAN, NAN, NAN, 78.7), "paper: 1%% of data");
	table_row(VALUES(NAN, NAN, NAN, NAN, NAN, 99.3), "paper: 16%% of data");
	table_end();
	remove_folder(SCRATCH);
}

void bench_memcached(void)
{
	struct sweep sweep = { &memcached_application, "lrc", .cache_mib = { 2, 4, 8, 16 } };

	run_on_pmem(sweep.application, &sweep.baseline);
	run_on_caches(&sweep);
	tabulate(&sweep, "slowdown", "memcached: slowdown", slowdown);
	table_end();
	tabulate(&sweep, "misses", "memcached: misses for each request", misses_each);
	table_end();
}
