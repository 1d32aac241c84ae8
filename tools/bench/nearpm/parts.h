/* SPDX-License-Identifier: MIT */
/* The papers' workloads on libnearpm and libpmemobj. See docs/benchmarks.md. */
#ifndef BENCH_NEARPM_PARTS_H
#define BENCH_NEARPM_PARTS_H

#include "bench/harness/table.h"

void measure_transactions(void);
void measure_translation(void);
void measure_maps(void);
void measure_scaling(void);
void measure_workloads(void);
void measure_overlap(void);
void measure_pmemobj(void);
void model_polb(void);
void model_offloading(void);

#endif /* BENCH_NEARPM_PARTS_H */
