/* SPDX-License-Identifier: MIT */
/*
 * Modelled time on the NearPM prototype. A workload's accesses are traced once, and
 * replayed on any configuration. docs/benchmarks.md gives the parameters' sources.
 */
#ifndef BENCH_HARDWARE_H
#define BENCH_HARDWARE_H

#include "bench/nearpm/workloads/workload.h"

#define HARDWARE_MAX_UNITS 8
#define HARDWARE_MAX_THREADS 16

struct hardware {
	unsigned int devices; /* 0: the CPU does it all */
	unsigned int units;
	unsigned int threads;
	bool polled;
};

/* In ns, for each operation. */
struct modelled {
	double overall;
	double consistency; /* the CPU's time in crash-consistency code, waiting included */
};

struct history;

struct history *history_record(const struct workload *workload, const struct store_ops *ops,
			       uint64_t operations);
void history_free(struct history *history);
struct modelled history_replay(const struct history *history, struct hardware hardware);

/* The copy microbenchmark, to which the model is fitted. */
double cpu_copy_ns(size_t bytes);
double unit_copy_ns(size_t bytes);

#endif /* BENCH_HARDWARE_H */
