// SPDX-License-Identifier: MIT
/* The suite of the DRAM-less accelerator: nvdc-bench accelerator. */
#include <inttypes.h>
#include <strings.h>

#include "bench/harness/suite.h"
#include "parts.h"

#define DEFAULT_SCALE 32
/* The accelerator's DRAM is then 1 MiB, the least that the model takes. */
#define MAX_SCALE 1024

static struct words named;

static const struct flag flags[] = {
	{ "out", "FOLDER", "save each table there, as JSON and as data for a plot",
	  .text = &table_folder },
	{ "scale", "N", "divide the data and the DRAM by N (default 32; 1 is full size)",
	  .number = &chosen.scale, .most = MAX_SCALE },
	{ "workload", "NAME", "run only this one; may be repeated", .words = &named },
	{ "set", "NAME=VALUE", "change a parameter, as at full size; may be repeated",
	  .words = &chosen.settings },
	{ "kernels", "FOLDER", "where the kernels are (default examples/polybench)",
	  .text = &chosen.kernels },
	{ .name = NULL },
};

static const struct usage usage = {
	.head = "usage: nvdc-bench accelerator [OPTION]... [workloads|systems|sensitivity]...\n\n"
		"Runs the DRAM-less paper's sixteen workloads on the model of its accelerator, and\n"
		"checks each result: all three parts, unless some are named.\n\n",
	.width = 18,
	.flags = flags,
};

static const struct part parts[] = {
	{ "workloads", bench_workloads },
	{ "systems", bench_systems },
	{ "sensitivity", bench_sensitivity },
	{ 0 },
};

static unsigned int workload_called(const char *name)
{
	const char *known = "";

	for (unsigned int i = 0; i < WORKLOADS; i++) {
		if (!strcasecmp(polybench[i]->name, name))
			return i;
		known = text_of("%s %s", known, polybench[i]->name);
	}
	errx(EXIT_USAGE, "there is no workload called '%s'; there are:%s", name, known);
}

static void choose_workloads(void)
{
	bool wanted[WORKLOADS] = { false };

	for (unsigned int i = 0; i < named.count; i++)
		wanted[workload_called(named.items[i])] = true;
	for (unsigned int i = 0; i < WORKLOADS; i++)
		if (wanted[i] || !named.count)
			chosen.workloads[chosen.count++] = polybench[i];
}

static void run(char **names)
{
	for (char **name = names; *name; name++)
		if (!part_find(parts, *name))
			errx(EXIT_USAGE, "there is no part called '%s'; see --help", *name);
	choose_workloads();
	chosen.scale = chosen.scale ?: DEFAULT_SCALE;
	chosen.kernels = chosen.kernels ?: beside_program(NVDC_POLYBENCH);
	printf("The data and the accelerator's DRAM are 1/%" PRIu64 " of the paper's\n",
	       chosen.scale);
	parts_run(parts, names);
}

const struct suite accelerator_suite = { "accelerator", &usage, run };
