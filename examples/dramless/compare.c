// SPDX-License-Identifier: MIT
/*
 * Runs the kernels of kernels.c on an array in memory, on three systems.
 *
 *	cc compare.c $(pkg-config --cflags --libs dramless) -o compare && ./compare kernels.c
 */
#include <dramless.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#define SAMPLES (1 << 18)

static double samples[SAMPLES];

static dramless *load(const char *source)
{
	const struct dramless_meta meta = {
		.struct_size = sizeof(meta),
		.sources = (const char *[]){ source, NULL },
		.kernels = (const char *[]){ "generate", "normalize", NULL },
	};
	dramless *accelerator = dramless_open();
	void *image;
	size_t size;

	if (!accelerator || dramless_pack_data(&meta, &image, &size) ||
	    dramless_push_data(accelerator, image, size) || dramless_unpack_data(accelerator))
		errx(1, "%s", dramless_errormsg());
	free(image);
	return accelerator;
}

int main(int argc, char **argv)
{
	const struct dramless_job job = {
		.struct_size = sizeof(job),
		.data = samples,
		.size = sizeof(samples),
		.systems = (const char *[]){ "dram-less", "heterodirect", "hetero", NULL },
	};
	const struct dramless_figures *figures;
	dramless *accelerator;

	if (argc != 2)
		errx(2, "give the path of kernels.c");
	accelerator = load(argv[1]);
	if (dramless_run(accelerator, &job))
		errx(1, "%s", dramless_errormsg());

	printf("the last sample is %.6f\n", samples[SAMPLES - 1]);
	for (size_t i = 0; (figures = dramless_get_figures(accelerator, i)); i++)
		printf("%-14s %8.3f ms %9.3f mJ, modelled\n", figures->system, figures->modelled_ms,
		       figures->energy_mj);
	dramless_close(accelerator);
	return 0;
}
