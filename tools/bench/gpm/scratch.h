/* SPDX-License-Identifier: MIT */
/* What the parts of gpm-bench share. Each part prints a table, and checks its own results. */
#ifndef GPM_BENCH_H
#define GPM_BENCH_H

#include "../../../examples/gpm/runner.h"
#include "base/system.h"
#include "bench/harness/table.h"

#define MAX_RUNS 99

/* How often each figure is timed. */
extern unsigned int runs;
/* Sizes are divided by this, for a quick test of the tool. */
extern unsigned int shrink;

/* Sorts them. */
double median(double *times);

/* A name for a file that does not exist. Unlink it as soon as it is open. */
const char *scratch_path(void);
/* Unlinks that file, and gives the handle. */
void *unlinked(void *handle);

void bench_logs(void);
void bench_kvs(void);
void bench_bytes(void);
void bench_checkpoints(void);

#endif /* GPM_BENCH_H */
