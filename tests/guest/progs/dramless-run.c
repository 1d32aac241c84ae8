// SPDX-License-Identifier: MIT
/* Runs a packed image on a file, since a compiler is slow in the VM. usage: dramless-run IMAGE DATA */
#include <dramless.h>
#include <err.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	static char image[1 << 20];
	FILE *file = argc == 3 ? fopen(argv[1], "r") : NULL;
	dramless *accelerator = dramless_open();
	struct dramless_job job = { .struct_size = sizeof(job) };

	if (!file)
		errx(2, "give an image and a data file");
	job.path = argv[2];
	if (dramless_push_data(accelerator, image, fread(image, 1, sizeof(image), file)) ||
	    dramless_unpack_data(accelerator) || dramless_run(accelerator, &job))
		errx(1, "%s", dramless_errormsg());
	dramless_close(accelerator);
	return fclose(file);
}
