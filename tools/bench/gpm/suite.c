// SPDX-License-Identifier: MIT
/* The suite of libgpm, which is gpm-bench. */
#include "bench/harness/suite.h"
#include "parts.h"

static const char *on_host, *is_quick;

static const struct flag flags[] = {
	{ "out", "FOLDER", "save each table there, as JSON and as data for a plot",
	  .text = &table_folder },
	{ "dir", "FOLDER", "where the files go (default /dev/shm)", .text = &options.folder },
	{ "runs", "N", "time each figure N times, and give the median (default 9)", .number = &runs,
	  .most = MAX_RUNS },
	{ "host", NULL, "run kernels on host threads, even if there is OpenCL", .text = &on_host },
	{ "quick", NULL, "small sizes, which test the tool and measure nothing",
	  .text = &is_quick },
	{ .name = NULL },
};

static const struct usage usage = {
	.head = "usage: gpm-bench [OPTION]... [logs|kvs|bytes|checkpoints]...\n\n"
		"Measures libgpm: all four parts, unless some are named.\n\n",
	.width = 14,
	.flags = flags,
};

static const struct part parts[] = {
	{ "logs", bench_logs },
	{ "kvs", bench_kvs },
	{ "bytes", bench_bytes },
	{ "checkpoints", bench_checkpoints },
	{ 0 },
};

static void run(char **names)
{
	for (char **name = names; *name; name++)
		if (!part_find(parts, *name))
			errx(EXIT_USAGE, "there is no part called '%s'; see --help", *name);
	if (is_quick)
		shrink = 32;
	options.folder = options.folder ?: "/dev/shm";
	options.opencl = !on_host && opencl_device();
	printf("Kernels run on %s\n", options.opencl ? opencl_device() : "host threads");
	parts_run(parts, names);
}

const struct suite gpm_suite = { "gpm", &usage, run };
