/* SPDX-License-Identifier: MIT */
/* A workload's data, laid out as examples/polybench/batch.h says, and the check of a run on it. */
#ifndef BENCH_ACCELERATOR_BATCH_H
#define BENCH_ACCELERATOR_BATCH_H

#include "workload.h"

struct batch {
	const struct workload *workload;
	size_t problems, size;
	char *data;
};

/* As many problems as fit in @bytes. The same ones every time. */
struct batch batch_make(const struct workload *workload, size_t bytes);
/* @after is a copy of the data on which the kernel has run. Ends the tool if it is wrong. */
void batch_check(const struct batch *batch, const char *after);
void batch_free(struct batch *batch);

#endif /* BENCH_ACCELERATOR_BATCH_H */
