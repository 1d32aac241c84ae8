/* SPDX-License-Identifier: MIT */
/* What the serial runs and the identities share. Matrices are square, and stored by rows. */
#ifndef BENCH_ACCELERATOR_NUMBERS_H
#define BENCH_ACCELERATOR_NUMBERS_H

#include <math.h>
#include <stdbool.h>

/* Equal but for rounding. A NaN is close to nothing. */
static inline bool is_close(double got, double wanted)
{
	return fabs(got - wanted) <= 1e-10 * (1 + fabs(wanted));
}

/* @x starts as b. Destroys @a. */
void solve_with_pivoting(int n, double a[n][n], double x[n]);

#endif /* BENCH_ACCELERATOR_NUMBERS_H */
