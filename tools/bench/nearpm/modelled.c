// SPDX-License-Identifier: MIT
/* The modelled tables, with the papers' figures beside them. */
#include "hardware.h"
#include "parts.h"

#define MECHANISMS 3

static const struct store_ops *const mechanisms[MECHANISMS] = { &heap_store, &checkpoint_store,
								&shadow_store };

/* In crash-consistency code; then overall with one device, two polled, and two delayed. */
static const double paper_speedups[MECHANISMS][4] = {
	{ 6.9, 1.29, 1.21, 1.35 },
	{ 4.3, 1.15, 1.14, 1.22 },
	{ 9.8, 1.28, 1.23, 1.33 },
};

static struct history *histories[MECHANISMS][NEARPM_WORKLOADS];

static struct modelled speedup(const struct history *history, struct hardware hardware)
{
	struct modelled base =
		history_replay(history, (struct hardware){ .threads = hardware.threads });
	struct modelled offloaded = history_replay(history, hardware);

	return (struct modelled){ base.overall / offloaded.overall,
				  base.consistency / offloaded.consistency };
}

static void model_copy(void)
{
	static const double paper[] = { 1.13, NAN, NAN, NAN, 5.57 };

	table_begin("copy", "modelled", "Copying: speed-up over the CPU",
		    COLUMNS("model", "paper, fitted to"));
	for (size_t i = 0, bytes = 64; i < ARRAY_SIZE(paper); i++, bytes *= 4)
		table_row(VALUES(cpu_copy_ns(bytes) / unit_copy_ns(bytes), paper[i]), "%zu B",
			  bytes);
	table_end();
}

/* The share that the paper's two speed-ups imply, by Amdahl's law. */
static double implied_percent(const double *speedups)
{
	return 100 * (1 - 1 / speedups[3]) / (1 - 1 / speedups[0]);
}

static void model_mechanism(size_t m)
{
	static const char *const titles[] = { "Logging: speed-up over the CPU",
					      "Checkpointing: speed-up over the CPU",
					      "Shadow paging: speed-up over the CPU" };
	const double *paper = paper_speedups[m];

	table_begin(mechanisms[m]->name, "modelled", titles[m],
		    COLUMNS("in consistency code", "one device", "two, polled", "two, delayed",
			    "its share, %"));
	for (size_t i = 0; i < NEARPM_WORKLOADS; i++) {
		const struct history *history = histories[m][i] = history_record(
			workloads[i], mechanisms[m], scaled(workloads[i]->usual_operations / 5));
		struct modelled base = history_replay(history, (struct hardware){ .threads = 1 });
		struct modelled delayed = speedup(history, (struct hardware){ 2, 4, 1, false });

		table_row(VALUES(delayed.consistency,
				 speedup(history, (struct hardware){ 1, 4, 1, false }).overall,
				 speedup(history, (struct hardware){ 2, 4, 1, true }).overall,
				 delayed.overall, 100 * base.consistency / base.overall),
			  "%s", workloads[i]->name);
	}
	table_mean();
	table_row(VALUES(paper[0], paper[1], paper[2], paper[3], implied_percent(paper)),
		  "the paper's mean");
	table_end();
}

static void sweep_row(struct hardware hardware)
{
	double means[MECHANISMS];

	for (size_t m = 0; m < MECHANISMS; m++) {
		means[m] = 1;
		for (size_t i = 0; i < NEARPM_WORKLOADS; i++)
			means[m] *= pow(speedup(histories[m][i], hardware).overall,
					1.0 / NEARPM_WORKLOADS);
	}
	table_row(means, "units %u, threads %u", hardware.units, hardware.threads);
}

void model_offloading(void)
{
	must(NearPM_init_device("cpu"));
	model_copy();
	for (size_t m = 0; m < MECHANISMS; m++)
		model_mechanism(m);

	table_begin("sweep", "modelled",
		    "Two devices: mean speed-up over as many threads of the CPU",
		    COLUMNS("logging", "checkpointing", "shadow paging"));
	for (unsigned int units = 1; units <= HARDWARE_MAX_UNITS; units *= 2)
		sweep_row((struct hardware){ 2, units, 1, false });
	for (unsigned int threads = 2; threads <= HARDWARE_MAX_THREADS; threads *= 2)
		sweep_row((struct hardware){ 2, 4, threads, false });
	table_end();

	for (size_t m = 0; m < MECHANISMS; m++)
		for (size_t i = 0; i < NEARPM_WORKLOADS; i++)
			history_free(histories[m][i]);
}

static void count_translations(const struct workload *workload, const struct store_ops *ops,
			       enum nearpm_polb_design design, double *results)
{
	struct nearpm_polb_stats stats = { .struct_size = sizeof(stats) };
	struct run run = run_start(workload, ops, scaled(workload->usual_operations));

	must(nearpm_polb_start(design, 32));
	run_operations(&run, 0, run.operations);
	must(nearpm_polb_stop(&stats));
	run_finish(&run);
	results[0] = 100.0 * stats.misses / stats.translations;
	results[2] = (double)stats.cycles / stats.translations;
}

void model_polb(void)
{
	static const struct store_ops *const patterns[] = { &heap_store, &random_store,
							    &each_store };
	static const char *const pattern_names[] = { "ALL", "RANDOM", "EACH" };
	/* Its Table 8, by workload, pattern and design. */
	static const double paper[][3][2] = {
		{ { 0, 0 }, { 0, 0.5 }, { 32.4, 32.5 } },
		{ { 0, 0.6 }, { 0, 2.8 }, { 7.3, 8.1 } },
		{ { 0, 0 }, { 0, 1.2 }, { 1.2, 2.4 } },
	};

	must(NearPM_init_device("cpu"));
	table_begin("polb", "modelled", "A POLB of 32 entries: for each translation",
		    COLUMNS("pipelined, % missed", "paper's pipelined", "pipelined, cycles",
			    "parallel, % missed", "paper's parallel", "parallel, cycles"));
	for (size_t i = 0; i < ARRAY_SIZE(paper); i++) {
		const struct workload *workload = workloads[NEARPM_WORKLOADS + i];

		for (size_t p = 0; p < ARRAY_SIZE(patterns); p++) {
			double row[6] = { [1] = paper[i][p][0], [4] = paper[i][p][1] };

			count_translations(workload, patterns[p], NEARPM_POLB_PIPELINED, row);
			count_translations(workload, patterns[p], NEARPM_POLB_PARALLEL, row + 3);
			table_row(row, "%s, %s", workload->name, pattern_names[p]);
		}
	}
	table_end();
}
