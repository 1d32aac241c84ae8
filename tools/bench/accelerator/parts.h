/* SPDX-License-Identifier: MIT */
/* The benchmarks of the accelerator, with the figures of docs/accelerator-benchmarks.md. */
#ifndef BENCH_ACCELERATOR_PARTS_H
#define BENCH_ACCELERATOR_PARTS_H

#include "bench/harness/table.h"
#include "offload.h"

void bench_workloads(void);
void bench_systems(void);
void bench_sensitivity(void);

#endif /* BENCH_ACCELERATOR_PARTS_H */
