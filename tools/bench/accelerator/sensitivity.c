// SPDX-License-Identifier: MIT
/* How the paper's four headline figures move with parameters that it does not give. */
#include "parts.h"

/* Each row is a run of its own, so they have less data than the other parts. */
#define SMALLER 2
#define HEADLINES 4
#define HEADLINE_SYSTEMS (1u << DRAMLESS | 1u << HETERO | 1u << DIRECT | 1u << FIRMWARE)

static const struct change {
	const char *label;
	const char *settings[3]; /* ends with NULL */
} changes[] = {
	{ "unchanged", { NULL } },
	{ "8 flash dies", { "flash_dies=1" } },
	{ "2 flash dies", { "flash_dies=1", "flash_channels=2" } },
	{ "1 flash die", { "flash_dies=1", "flash_channels=1" } },
	{ "erasing ahead is free", { "pram_erase_free=1" } },
	{ "host's stack 10x slower", { "host_stack_ns=10000" } },
	{ "firmware 10x slower", { "firmware_cycles=10000" } },
	{ "blocks 4x slower", { "block_cycles=8" } },
	{ "host draws 100 W", { "host_mw=100000" } },
};

/* The geometric means, and then the arithmetic ones. */
static void row(const struct change *change)
{
	double means[2 * HEADLINES] = { 1, 1, 1, 1 };

	for (unsigned int i = 0; i < chosen.count; i++) {
		struct outcome on[SYSTEMS];
		double ratios[HEADLINES];

		offload(chosen.workloads[i], HEADLINE_SYSTEMS, chosen.scale * SMALLER,
			change->settings, on);
		ratios[0] = on[HETERO].ms[TOTAL] / on[DRAMLESS].ms[TOTAL];
		ratios[1] = on[DIRECT].ms[TOTAL] / on[DRAMLESS].ms[TOTAL];
		ratios[2] = on[FIRMWARE].ms[TOTAL] / on[DRAMLESS].ms[TOTAL];
		ratios[3] = on[DRAMLESS].mj[TOTAL] / on[DIRECT].mj[TOTAL];
		for (int j = 0; j < HEADLINES; j++) {
			means[j] *= pow(ratios[j], 1.0 / chosen.count);
			means[HEADLINES + j] += ratios[j] / chosen.count;
		}
	}
	table_row(means, "%s", change->label);
}

void bench_sensitivity(void)
{
	table_begin(
		"accelerator-sensitivity", "modelled",
		"DRAM-less's throughput over three systems' and its energy over Heterodirect's, as geometric and arithmetic means",
		COLUMNS("g hetero", "g direct", "g firmware", "g energy", "a hetero", "a direct",
			"a firmware", "a energy"));
	table_row(VALUES(1.93, 1.47, 1.25, 0.19, 1.93, 1.47, 1.25, 0.19), "paper");
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++)
		row(&changes[i]);
	table_end();
}
