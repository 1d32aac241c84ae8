/* SPDX-License-Identifier: MIT */
/*
 * What libgpm's examples share: their options, and running a kernel on host threads or
 * with OpenCL. Each kernel takes one pointer, to a job that holds ordinary pointers: a CPU
 * device shares the process's addresses, as a GPU does under CUDA. Failures end the program.
 */
#ifndef EXAMPLES_GPM_RUNNER_H
#define EXAMPLES_GPM_RUNNER_H

#include <err.h>
#include <gpm.h>
#include <stdbool.h>

extern struct options {
	const char *folder;
	bool opencl;
	int blocks, threads;
	uint32_t steps;
} options;

/* @steps says what --steps counts. */
void parse_options(int argc, char **argv, const char *steps);
/* Good until the next call. */
const char *path_in_folder(const char *name);

static inline uint32_t grid_threads(void)
{
	return options.blocks * options.threads;
}

static inline int must(int result)
{
	if (result < 0)
		errx(1, "%s", gpm_errormsg());
	return result;
}

static inline void *must_have(void *pointer)
{
	must(pointer ? 0 : -1);
	return pointer;
}

/* Zeroed. */
void *allocate(size_t count, size_t size);
void print_result(const void *bytes, size_t size);

/* Keeps the text of the file that holds a program's kernels, for OpenCL to compile. */
#define KERNEL_SOURCE(path)                                                    \
	__asm__(".pushsection .rodata\nkernel_source:\n.incbin \"" path "\"\n" \
		".byte 0\n.popsection");                                       \
	extern const char kernel_source[] __attribute__((visibility("hidden")))

/* On return the kernel has finished, and all that it drained is durable. */
#define run_kernel(kernel, job) run_grid(kernel, #kernel, kernel_source, job, sizeof(*(job)))

void run_grid(void (*kernel)(void *job), const char *name, const char *source, void *job,
	      size_t job_size);

/* opencl.c, or no_opencl.c. The device's name, or NULL if there is none to use. */
const char *opencl_device(void);
void opencl_run(const char *name, const char *source, void *job, size_t job_size, size_t blocks,
		size_t threads);

#endif /* EXAMPLES_GPM_RUNNER_H */
