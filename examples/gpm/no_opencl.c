// SPDX-License-Identifier: MIT
/* Takes the place of opencl.c in a build without OpenCL. */
#include "runner.h"

const char *opencl_device(void)
{
	return NULL;
}

void opencl_run(const char *name, const char *source, void *job, size_t job_size, size_t blocks,
		size_t threads)
{
	(void)source;
	(void)job;
	(void)job_size;
	(void)blocks;
	(void)threads;
	errx(1, "cannot run %s: this program was built without OpenCL", name);
}
