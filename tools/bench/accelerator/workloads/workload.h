/* SPDX-License-Identifier: MIT */
/*
 * The host's side of the kernels in examples/polybench: their inputs, and the checks of their
 * results. Each serial run takes another way to the answer than the kernel, and shares no code
 * with it.
 */
#ifndef BENCH_ACCELERATOR_WORKLOAD_H
#define BENCH_ACCELERATOR_WORKLOAD_H

#include "../../../../examples/polybench/problems.h"
#include "base/system.h"

/* The functions work on one problem. */
struct workload {
	const char *name; /* its kernel's too */
	const char *file;
	size_t given_size, result_size;
	/* Table III of the paper. */
	double billion_instructions, output_ratio, megabytes;
	/* Makes a proper problem of numbers from 0 to 1. NULL if any will do. */
	void (*prepare)(void *given, void *result);
	void (*serial)(const void *given, void *result);
	/* Whether the result fits its defining equation. NULL if that is just the serial run. */
	bool (*identity)(const void *given, const void *before, const void *after);
};

extern const struct workload adi_workload, chol_workload, doitg_workload, durbin_workload,
	dynpro_workload, fdtdap_workload, floyd_workload, gemver_workload, jaco1D_workload,
	jaco2D_workload, lu_workload, ludcmp_workload, regd_workload, seidel_workload,
	trisolv_workload, trmm_workload;

#define WORKLOADS 16

/* In the order of Table III. */
extern const struct workload *const polybench[WORKLOADS];

#endif /* BENCH_ACCELERATOR_WORKLOAD_H */
