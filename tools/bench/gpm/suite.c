// SPDX-License-Identifier: MIT
/* gpm-bench: the figures of docs/gpm.md. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/option.h"
#include "scratch.h"

static const char usage[] =
	"usage: gpm-bench [OPTION]... [logs|kvs|bytes|checkpoints]...\n\n"
	"Measures libgpm: all four parts, unless some are named.\n\n"
	"  --out FOLDER   save each table there, as JSON and as data for a plot\n"
	"  --dir FOLDER   where the files go (default /dev/shm)\n"
	"  --runs N       time each figure N times, and give the median (default 9)\n"
	"  --host         run kernels on host threads, even if there is OpenCL\n"
	"  --quick        small sizes, which test the tool and measure nothing\n";

static const struct part {
	const char *name;
	void (*run)(void);
} parts[] = {
	{ "logs", bench_logs },
	{ "kvs", bench_kvs },
	{ "bytes", bench_bytes },
	{ "checkpoints", bench_checkpoints },
	{ 0 },
};

unsigned int runs = 9, shrink = 1;

static int compare(const void *first, const void *second)
{
	double a = *(const double *)first, b = *(const double *)second;

	return (a > b) - (a < b);
}

double median(double *times)
{
	qsort(times, runs, sizeof(*times), compare);
	return (times[runs / 2] + times[(runs - 1) / 2]) / 2;
}

const char *scratch_path(void)
{
	char name[32];

	snprintf(name, sizeof(name), "gpm-bench.%d", getpid());
	return path_in_folder(name);
}

void *unlinked(void *handle)
{
	must_have(handle);
	unlink(scratch_path());
	return handle;
}

static const struct part *part_named(const char *name)
{
	for (const struct part *part = parts; part->name; part++)
		if (!strcmp(part->name, name))
			return part;
	errx(2, "there is no part called '%s'; see --help", name);
}

/* Gives whether kernels are to run on host threads. */
static bool read_options(int argc, char **argv)
{
	static const struct option known[] = {
		{ "out", required_argument, NULL, 'o' },
		{ "dir", required_argument, NULL, 'd' },
		{ "runs", required_argument, NULL, 'r' },
		{ "host", no_argument, NULL, 't' },
		{ "quick", no_argument, NULL, 'q' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	bool host = false;
	int option;

	options.folder = "/dev/shm";
	while ((option = getopt_long(argc, argv, "h", known, NULL)) != -1) {
		switch (option) {
		case 'o':
			table_folder = optarg;
			break;
		case 'd':
			options.folder = optarg;
			break;
		case 'r':
			runs = option_number("runs", optarg, 1, MAX_RUNS);
			break;
		case 't':
			host = true;
			break;
		case 'q':
			shrink = 32;
			break;
		case 'h':
			fputs(usage, stdout);
			exit(EXIT_SUCCESS);
		default:
			errx(2, "see --help");
		}
	}
	for (int i = optind; i < argc; i++)
		part_named(argv[i]);
	return host;
}

int main(int argc, char **argv)
{
	bool host;

	process_start(2);
	host = read_options(argc, argv);
	options.opencl = !host && opencl_device();
	printf("Kernels run on %s\n", options.opencl ? opencl_device() : "host threads");
	for (int i = optind; i < argc; i++)
		part_named(argv[i])->run();
	for (const struct part *part = parts; optind == argc && part->name; part++)
		part->run();
	return EXIT_SUCCESS;
}
