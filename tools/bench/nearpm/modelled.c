// SPDX-License-Identifier: MIT
/* The modelled tables, with the papers' figures beside them. The model is nvdcctl predict's. */
#include "bench/nearpm/workloads/workload.h"
#include "parts.h"
#include "predict/forecast.h"
#include "predict/recorder.h"

#define MECHANISMS 3
#define MAX_THREADS 16

static const struct mechanism {
	const struct store_ops *ops;
	const char *title;
	/* The paper's means: Figures 1a, 15, 18 and 16. */
	double share, offloaded, overlap, overall[3];
} mechanisms[MECHANISMS] = {
	{ &heap_store, "Logging: speed-up over the CPU", 37.7, 6.97, 20.01, { 1.29, 1.21, 1.35 } },
	{ &checkpoint_store,
	  "Checkpointing: speed-up over the CPU",
	  48.6,
	  4.26,
	  17.25,
	  { 1.15, 1.14, 1.22 } },
	{ &shadow_store,
	  "Shadow paging: speed-up over the CPU",
	  67.2,
	  9.76,
	  24.68,
	  { 1.28, 1.23, 1.33 } },
};

static struct tally tallies[MECHANISMS][NEARPM_WORKLOADS], current;

static struct tally *claim(void)
{
	return &current;
}

static void opened(void)
{
}

/* Only the operations are recorded, without the making and the checking of the store. */
static struct tally record(const struct workload *workload, const struct store_ops *ops,
			   uint64_t operations)
{
	static const struct pm_observer observer = { recorder_begin, recorder_end,
						     recorder_translated, opened, recorder_failed };
	static const struct recording recording = { SYSTEMS, claim };
	struct run run;

	current = (struct tally){ 0 };
	nearpm_private_observe(&observer);
	must(NearPM_init_device("cpu"));
	run = run_start(workload, ops, operations);
	recorder_start(&recording);
	run_operations(&run, 0, operations);
	recorder_stop();
	run_finish(&run);
	nearpm_private_observe(NULL);
	return current;
}

static void model_copy(void)
{
	static const double paper[] = { 1.13, NAN, NAN, NAN, 5.57 };

	table_begin("copy", "modelled", "Copying: speed-up over the CPU",
		    COLUMNS("model", "paper, fitted to"));
	for (size_t i = 0, bytes = 64; i < ARRAY_SIZE(paper); i++, bytes *= 4)
		table_row(VALUES(copy_speedup(bytes), paper[i]), "%zu B", bytes);
	table_end();
}

static void model_mechanism(const struct mechanism *mechanism, struct tally *tally)
{
	table_begin(mechanism->ops->name, "modelled", mechanism->title,
		    COLUMNS("in consistency code", "one device", "two, polled", "two, delayed",
			    "its share, %", "in offloaded regions", "overlap, %"));
	for (size_t i = 0; i < NEARPM_WORKLOADS; i++, tally++) {
		struct forecast on[PAPER_SYSTEMS];

		*tally = record(workloads[i], mechanism->ops,
				scaled(workloads[i]->usual_operations / 5));
		for (int system = 0; system < PAPER_SYSTEMS; system++)
			on[system] = forecast_system(tally, system, 1);
		table_row(VALUES(on[SYSTEM_DELAYED].consistency_speedup, on[SYSTEM_ONE].speedup,
				 on[SYSTEM_POLLED].speedup, on[SYSTEM_DELAYED].speedup,
				 100 * on[SYSTEM_CPU].share, on[SYSTEM_DELAYED].offloaded_speedup,
				 100 * on[SYSTEM_DELAYED].overlap),
			  "%s", workloads[i]->name);
	}
	table_mean();
	table_row(VALUES(NAN, mechanism->overall[0], mechanism->overall[1], mechanism->overall[2],
			 mechanism->share, mechanism->offloaded, mechanism->overlap),
		  "the paper's mean");
	table_end();
}

static void sweep_row(enum system system, unsigned int threads)
{
	double means[MECHANISMS];

	for (size_t m = 0; m < MECHANISMS; m++) {
		means[m] = 1;
		for (size_t i = 0; i < NEARPM_WORKLOADS; i++)
			means[m] *= pow(forecast_system(&tallies[m][i], system, threads).speedup,
					1.0 / NEARPM_WORKLOADS);
	}
	table_row(means, "units %u, threads %u", systems[system].units, threads);
}

void model_offloading(void)
{
	static const enum system by_units[] = { SYSTEM_1_UNIT, SYSTEM_2_UNITS, SYSTEM_DELAYED,
						SYSTEM_8_UNITS };

	model_copy();
	for (size_t m = 0; m < MECHANISMS; m++)
		model_mechanism(&mechanisms[m], tallies[m]);

	table_begin("sweep", "modelled",
		    "Two devices: mean speed-up over as many threads of the CPU",
		    COLUMNS("logging", "checkpointing", "shadow paging"));
	for (size_t i = 0; i < ARRAY_SIZE(by_units); i++)
		sweep_row(by_units[i], 1);
	for (unsigned int threads = 2; threads <= MAX_THREADS; threads *= 2)
		sweep_row(SYSTEM_DELAYED, threads);
	table_end();
}

#define PATTERN_WORKLOADS (WORKLOADS - NEARPM_WORKLOADS)
#define PATTERNS 3
#define PATTERN_RANDOM 1

static const char *const pattern_names[PATTERNS] = { "ALL", "RANDOM", "EACH" };

static void show_translation_gain(struct translations seen[][PATTERNS], size_t pattern)
{
	static const char *const names[PATTERNS] = { "polb-all", "polb-random", "polb-each" };

	table_begin(
		names[pattern], "modelled",
		text_of("Translation in hardware, pattern %s: speed-up over software",
			pattern_names[pattern]),
		COLUMNS("in order, pipelined", "in order, parallel", "out of order, pipelined"));
	for (size_t i = 0; i < PATTERN_WORKLOADS; i++) {
		const struct translation_forecast gain = forecast_translation(&seen[i][pattern]);

		table_row(VALUES(gain.in_order[NEARPM_POLB_PIPELINED],
				 gain.in_order[NEARPM_POLB_PARALLEL], gain.out_of_order),
			  "%s", workloads[NEARPM_WORKLOADS + i]->name);
	}
	table_mean();
	if (pattern == PATTERN_RANDOM)
		table_row(VALUES(1.96, 1.92, 1.58), "the paper's mean");
	table_end();
}

void model_polb(void)
{
	static const struct store_ops *const patterns[PATTERNS] = { &heap_store, &random_store,
								    &each_store };
	/* Its Table 8, by workload, pattern and design. */
	static const double paper[PATTERN_WORKLOADS][PATTERNS][POLB_DESIGNS] = {
		{ { 0, 0 }, { 0, 0.5 }, { 32.4, 32.5 } },
		{ { 0, 0.6 }, { 0, 2.8 }, { 7.3, 8.1 } },
		{ { 0, 0 }, { 0, 1.2 }, { 1.2, 2.4 } },
	};
	struct translations all[PATTERN_WORKLOADS][PATTERNS];

	table_begin("polb", "modelled", "A POLB of 32 entries: for each translation",
		    COLUMNS("pipelined, % missed", "paper's pipelined", "pipelined, cycles",
			    "parallel, % missed", "paper's parallel", "parallel, cycles"));
	for (size_t i = 0; i < PATTERN_WORKLOADS; i++) {
		const struct workload *workload = workloads[NEARPM_WORKLOADS + i];

		for (size_t p = 0; p < PATTERNS; p++) {
			struct translations *seen = &all[i][p];
			double row[3 * POLB_DESIGNS];

			*seen = record(workload, patterns[p], scaled(workload->usual_operations))
					.translations;
			for (int design = 0; design < POLB_DESIGNS; design++) {
				row[3 * design] = 100.0 * seen->misses[design] / seen->count;
				row[3 * design + 1] = paper[i][p][design];
				row[3 * design + 2] = (double)seen->cycles[design] / seen->count;
			}
			table_row(row, "%s, %s", workload->name, pattern_names[p]);
		}
	}
	table_end();
	for (size_t p = 0; p < PATTERNS; p++)
		show_translation_gain(all, p);
}
