/* SPDX-License-Identifier: MIT */
/* Tables of results: printed as they come, and saved as JSON and as data for gnuplot. */
#ifndef BENCH_TABLE_H
#define BENCH_TABLE_H

#include <math.h>
#include <stddef.h>

#define COLUMNS(...) ((const char *const[]){ __VA_ARGS__, NULL })
#define VALUES(...) ((const double[]){ __VA_ARGS__ })

/* NULL saves nothing. */
extern const char *table_folder;

/* @basis is "measured" or "modelled". @columns ends with NULL. No text may need quoting. */
void table_begin(const char *name, const char *basis, const char *title,
		 const char *const *columns);
/* One value for each column. NAN is a gap. */
void table_row(const double *values, const char *label, ...) __attribute__((format(printf, 2, 3)));
/* A row with the geometric mean of each column so far. */
void table_mean(void);
void table_end(void);

#endif /* BENCH_TABLE_H */
