// SPDX-License-Identifier: MIT
/* See statistics.h. */
#include <stdlib.h>

#include "statistics.h"

u64 random_below(u64 bound)
{
	static unsigned short state[3] = { 1, 2, 3 };

	return erand48(state) * bound;
}

static int by_value(const void *first, const void *second)
{
	const double *a = first, *b = second;

	return (*a > *b) - (*a < *b);
}

double median(double *values, size_t count)
{
	qsort(values, count, sizeof(*values), by_value);
	return (values[count / 2] + values[(count - 1) / 2]) / 2;
}
