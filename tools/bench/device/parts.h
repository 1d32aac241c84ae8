/* SPDX-License-Identifier: MIT */
/* The benchmarks of /dev/nvdc0 and its simulator. docs/device-benchmarks.md has the methods. */
#ifndef BENCH_DEVICE_PARTS_H
#define BENCH_DEVICE_PARTS_H

#include "bench/harness/statistics.h"
#include "bench/harness/table.h"

void bench_simulator(void);
void bench_pram(void);
void bench_hits(void);
void bench_fio_hits(void);
void bench_misses(void);
void bench_scaling(void);
void bench_queues(void);
void bench_accuracy(void);
void bench_agreement(void);
void bench_figures(void);
void bench_stream(void);
void bench_tpch(void);
void bench_memcached(void);

#endif /* BENCH_DEVICE_PARTS_H */
