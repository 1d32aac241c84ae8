// SPDX-License-Identifier: MIT
/* The workloads beside the paper's Table III, and how fast the host models them. */
#include "parts.h"

/* The model has no instructions. With its default costs, this count is an agent's busy cycles. */
#define INSTRUCTIONS_IN_BLOCK 2

static void show_characteristics(const struct outcome *outcomes)
{
	table_begin("accelerator-workloads", "modelled",
		    "The workloads, and Table III of DRAM-less",
		    COLUMNS("MiB", "paper's MB", "instr./byte", "paper's instr.", "output %",
			    "paper's %"));
	for (unsigned int i = 0; i < chosen.count; i++) {
		const struct workload *workload = chosen.workloads[i];
		const struct outcome *ours = &outcomes[i];
		double instructions = INSTRUCTIONS_IN_BLOCK * ours->blocks + ours->accesses +
				      ours->local_accesses;
		double problem_size = workload->given_size + workload->result_size;

		table_row(VALUES(ours->bytes / MIB, workload->megabytes, instructions / ours->bytes,
				 workload->billion_instructions * 1e9 / (workload->megabytes * MIB),
				 100 * workload->result_size / problem_size,
				 100 * workload->output_ratio),
			  "%s", workload->name);
	}
	table_mean();
	table_end();
}

static void show_speed(const struct outcome *outcomes)
{
	table_begin("accelerator-speed", "measured", "The host's speed in modelling dram-less",
		    COLUMNS("million accesses", "CPU seconds", "million a second"));
	for (unsigned int i = 0; i < chosen.count; i++) {
		double millions = outcomes[i].accesses / 1e6;

		table_row(VALUES(millions, outcomes[i].seconds, millions / outcomes[i].seconds),
			  "%s", chosen.workloads[i]->name);
	}
	table_mean();
	table_end();
}

void bench_workloads(void)
{
	struct outcome outcomes[WORKLOADS], each[SYSTEMS];

	for (unsigned int i = 0; i < chosen.count; i++) {
		offload(chosen.workloads[i], 1u << DRAMLESS, chosen.scale, NULL, each);
		outcomes[i] = each[DRAMLESS];
	}
	show_characteristics(outcomes);
	show_speed(outcomes);
}
