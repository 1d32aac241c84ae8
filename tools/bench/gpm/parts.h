/* SPDX-License-Identifier: MIT */
/* The benchmarks of libgpm, with the figures of docs/gpm.md. Each checks its own results. */
#ifndef BENCH_GPM_PARTS_H
#define BENCH_GPM_PARTS_H

#include "bench/harness/statistics.h"
#include "bench/harness/table.h"
#include "settings.h"

void bench_logs(void);
void bench_kvs(void);
void bench_bytes(void);
void bench_checkpoints(void);

#endif /* BENCH_GPM_PARTS_H */
