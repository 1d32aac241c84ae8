// SPDX-License-Identifier: MIT
/* See runner.h. */
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "../../tools/base/option.h"
#include "runner.h"

/* The status by which tests know to skip. */
#define EXIT_NO_OPENCL 77

struct options options = { .blocks = 32, .threads = 128, .steps = 32 };

static void usage(FILE *stream, const char *steps)
{
	fprintf(stream,
		"usage: %s [OPTION]... FOLDER\n\n"
		"Keeps its files in FOLDER. However it was stopped, the same command goes on from there.\n\n"
		"  --opencl      run the kernels with OpenCL, not on host threads\n"
		"  --blocks N    in the grid (default 32)\n"
		"  --threads N   in a block (default 128)\n"
		"  --steps N     %s (default 32)\n",
		program_invocation_short_name, steps);
	exit(stream == stdout ? EXIT_SUCCESS : 2);
}

void parse_options(int argc, char **argv, const char *steps)
{
	static const struct option known[] = {
		{ "opencl", no_argument, NULL, 'o' },
		{ "blocks", required_argument, NULL, 'b' },
		{ "threads", required_argument, NULL, 't' },
		{ "steps", required_argument, NULL, 's' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	int option;

	while ((option = getopt_long(argc, argv, "h", known, NULL)) != -1) {
		if (option == 'o')
			options.opencl = true;
		else if (option == 'b')
			options.blocks = option_number("blocks", optarg, 1, 1024);
		else if (option == 't')
			options.threads = option_number("threads", optarg, 1, 1024);
		else if (option == 's')
			options.steps = option_number("steps", optarg, 1, 2048);
		else
			usage(option == 'h' ? stdout : stderr, steps);
	}
	if (optind != argc - 1)
		usage(stderr, steps);
	options.folder = argv[optind];
	if (options.opencl && !opencl_device())
		errx(EXIT_NO_OPENCL,
		     "no OpenCL CPU device: install ocl-icd-opencl-dev and pocl-opencl-icd, and build again");
	/* What has been printed must not be lost to a kill. */
	setlinebuf(stdout);
}

const char *path_in_folder(const char *name)
{
	static char path[PATH_MAX];

	if (snprintf(path, sizeof(path), "%s/%s", options.folder, name) >= PATH_MAX)
		errx(2, "the folder's name is too long");
	return path;
}

void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count, size);

	if (!memory)
		errx(1, "no memory for %zu items of %zu bytes", count, size);
	return memory;
}

/* FNV-1a. */
void print_result(const void *bytes, size_t size)
{
	uint64_t hash = 0xcbf29ce484222325;

	for (size_t i = 0; i < size; i++)
		hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3;
	printf("result %016jx\n", (uintmax_t)hash);
}

void run_grid(void (*kernel)(void *job), const char *name, const char *source, void *job,
	      size_t job_size)
{
	must(gpm_persist_begin());
	if (options.opencl)
		opencl_run(name, source, job, job_size, options.blocks, options.threads);
	else
		must(gpm_launch(kernel, job, options.blocks, options.threads));
	must(gpm_persist_end());
}
