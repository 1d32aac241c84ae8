/* SPDX-License-Identifier: MIT */
/* Random inputs, and one figure from several timings. */
#ifndef BENCH_STATISTICS_H
#define BENCH_STATISTICS_H

#include "model/base/shim.h"

/* The same series in every run. */
u64 random_below(u64 bound);
/* Sorts @values. */
double median(double *values, size_t count);

#endif /* BENCH_STATISTICS_H */
