// SPDX-License-Identifier: MIT
/* PMDK's example maps in one binary, on libpmemobj and with libnearpm-pmemobj.so preloaded. */
#include <stdio.h>
#include <unistd.h>

#include "base/system.h"
#include "bench/harness/statistics.h"
#include "bench/nearpm/workloads/workload.h"
#include "parts.h"

#define RUNS 9

enum library {
	PMDK,
	NEARPM,
	LIBRARIES
};

enum phase {
	INSERT,
	LOOKUP,
	REMOVE,
	ALL_THREE,
	PHASES
};

/* A node of rtree takes 4 KiB, and skiplist has only four levels. */
static const struct example {
	const char *name;
	uint64_t keys;
} examples[] = {
	{ "btree", 50000 },	 { "ctree", 50000 },	  { "rbtree", 50000 },
	{ "rtree", 10000 },	 { "skiplist", 2000 },	  { "hashmap_atomic", 50000 },
	{ "hashmap_rp", 50000 }, { "hashmap_tx", 50000 },
};

static const char *driver, *preload;

static void time_once(const struct example *example, enum library library,
		      double times[PHASES][RUNS], int run)
{
	const char *const command[] = { "/usr/bin/env",
					text_of("LD_PRELOAD=%s", library == NEARPM ? preload : ""),
					"NEARPM_DEVICE=cpu",
					driver,
					example->name,
					text_of("%s/map", settings.folder),
					"time",
					text_of("%ju", (uintmax_t)scaled(example->keys)),
					NULL };
	char *output;

	if (!run_program(command, &output) || sscanf(output, "%lf %lf %lf", &times[INSERT][run],
						     &times[LOOKUP][run], &times[REMOVE][run]) != 3)
		errx(1, "%s failed on %s", example->name, library == NEARPM ? preload : "PMDK");
	times[ALL_THREE][run] = times[INSERT][run] + times[LOOKUP][run] + times[REMOVE][run];
}

static void example_row(const struct example *example)
{
	double times[LIBRARIES][PHASES][RUNS], row[LIBRARIES + PHASES];
	int runs = settings.percent < 10 ? 1 : RUNS;

	for (int run = 0; run < runs; run++)
		for (int library = 0; library < LIBRARIES; library++)
			time_once(example, library, times[library], run);
	for (int library = 0; library < LIBRARIES; library++)
		row[library] = median(times[library][ALL_THREE], runs);
	for (int phase = 0; phase < PHASES; phase++)
		row[LIBRARIES + phase] =
			median(times[PMDK][phase], runs) / median(times[NEARPM][phase], runs);
	table_row(row, "%s", example->name);
}

void measure_pmemobj(void)
{
	driver = beside_program("../tests/pmemobj/pmemobj-maps");
	preload = beside_program("../lib/libnearpm-pmemobj.so");
	if (access(driver, X_OK) || access(preload, R_OK)) {
		warnx("pmemobj is not measured: it needs PMDK's examples, which `make bench` builds");
		return;
	}
	/* The loader would go on without it, and PMDK be timed twice. */
	if (strpbrk(preload, " :"))
		die("LD_PRELOAD cannot hold %s, with its space or colon", preload);
	table_begin("nearpm-pmemobj", "measured",
		    "PMDK's maps: CPU ns to insert, look up and remove a key, and the gain of each",
		    COLUMNS("libpmemobj", "preloaded", "insert", "lookup", "remove", "all three"));
	for (size_t i = 0; i < ARRAY_SIZE(examples); i++)
		example_row(&examples[i]);
	table_mean();
	table_end();
}
