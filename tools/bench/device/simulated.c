// SPDX-License-Identifier: MIT
/* What needs no VM: the simulator's own speed, and the PRAM schedulers of the DRAM-less paper. */
#include "base/system.h"
#include "machine/profile.h"
#include "parts.h"
#include "sim/sweep.h"

#define SPEED_STEPS 4000000
#define SPEED_PAGES (1024 * MIB / NVDC_PAGE_SIZE)
#define RUNS 3

#define AGENTS 7
#define PAGES_READ 16384

/* With an @iolog, each run reads the trace from that file. */
static double millions_a_second(const struct sim_setup *setup, const struct trace *trace,
				const char *iolog)
{
	struct sim_result result;
	double runs[RUNS];

	for (int run = 0; run < RUNS; run++) {
		const u64 start = now_ns();
		struct sim_setup copy = *setup;

		if (iolog)
			sim_sweep(&(struct trace_source){ .path = iolog }, &copy, &result, 1);
		else
			simulate(setup, trace, &result);
		runs[run] = 1e3 * result.accesses / (now_ns() - start);
	}
	return median(runs, RUNS);
}

static void time_policies(const char *profile, const struct trace *trace, const char *iolog)
{
	struct sim_setup setup = { .timing = profile_load(profile).timing,
				   .slots = SPEED_PAGES / 8,
				   .pages = SPEED_PAGES,
				   .jobs = 1 };
	double speeds[4] = { 0 };

	for (size_t policy = 0; policy < ARRAY_SIZE(speeds); policy++) {
		setup.policy = nvdc_policies[policy];
		speeds[policy] = millions_a_second(&setup, trace, iolog);
	}
	table_row(speeds, "%s%s", profile, iolog ? ", with parsing" : "");
}

static void time_with_parsing(const struct trace *trace)
{
	FILE *file = tmpfile();
	char path[32];

	if (!file)
		err(1, "cannot create an iolog");
	fputs("fio version 3 iolog\n0 file add\n", file);
	for (size_t i = 0; i < trace->length; i++)
		fprintf(file, "%zu file %s %ju 4096\n", i,
			trace->steps[i].action == TRACE_READ ? "read" : "write",
			(uintmax_t)trace->steps[i].page * NVDC_PAGE_SIZE);
	if (fflush(file))
		err(1, "cannot write an iolog");
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fileno(file));
	time_policies("poc", trace, path);
	fclose(file);
}

void bench_simulator(void)
{
	static const char *const profiles[] = { "poc", "asic", "tlc", "pram" };
	struct trace trace = { 0 };

	for (int i = 0; i < SPEED_STEPS; i++)
		trace_add(&trace, random_below(3) ? TRACE_READ : TRACE_WRITE,
			  random_below(SPEED_PAGES), 1, 0);

	table_begin("nvdc-simulator", "measured",
		    "The simulator, with 7 misses in 8: millions of accesses a second",
		    COLUMNS("lrc", "clock", "lru", "s3fifo"));
	for (size_t i = 0; i < ARRAY_SIZE(profiles); i++)
		time_policies(profiles[i], &trace, NULL);
	time_with_parsing(&trace);
	table_end();
	trace_free(&trace);
}

static double pram_ns(const struct trace *trace, bool interleaves, bool erases_ahead)
{
	struct sim_setup setup = { .timing = profile_load("pram,media_fill_percent=100").timing,
				   .pages = trace->pages,
				   .jobs = AGENTS };
	struct sim_result result;

	setup.timing.pram_interleave = interleaves;
	setup.timing.pram_selective_erase = erases_ahead;
	simulate(&setup, trace, &result);
	return result.elapsed_ns;
}

/* A kernel streams its input, and overwrites a page of output for every @ratio pages of that. */
static void pram_gains(unsigned int ratio, double gains[3])
{
	struct trace trace = { 0 };
	double plain;

	for (u64 page = 0; page < PAGES_READ; page++) {
		trace_add(&trace, TRACE_READ, page, 1, 0);
		if (page % ratio == 0)
			trace_add(&trace, TRACE_WRITE, PAGES_READ + page / ratio, 1, 0);
	}
	plain = pram_ns(&trace, false, false);
	for (int kind = 1; kind <= 3; kind++)
		gains[kind - 1] = 100 * (plain / pram_ns(&trace, kind & 1, kind & 2) - 1);
	trace_free(&trace);
}

void bench_pram(void)
{
	/* The sizes of input over output in the paper's Table III, and how many workloads have each. */
	static const struct {
		unsigned int ratio, workloads;
	} mixes[] = { { 128, 2 }, { 64, 3 }, { 3, 3 }, { 2, 3 }, { 1, 5 } };
	double gains[3], mean[3] = { 0 }, most[3] = { 0 };

	table_begin("nvdc-pram", "modelled", "Bandwidth that the PRAM schedulers gain, %",
		    COLUMNS("interleaving", "selective erasing", "both"));
	for (size_t i = 0; i < ARRAY_SIZE(mixes); i++) {
		pram_gains(mixes[i].ratio, gains);
		table_row(gains, "%u read to 1 written", mixes[i].ratio);
		for (int kind = 0; kind < 3; kind++) {
			mean[kind] += gains[kind] * mixes[i].workloads / 16;
			most[kind] = fmax(most[kind], gains[kind]);
		}
	}
	table_row(mean, "mean of 16 workloads");
	table_row(VALUES(NAN, 57, 77), "DRAM-less, mean");
	table_row(most, "most");
	table_row(VALUES(54, NAN, NAN), "DRAM-less, most");
	table_end();
}
