/* SPDX-License-Identifier: MIT */
/*
 * Tables in the style of TPC-H: its keys, proportions, ranges and about its widths, with filler
 * for the columns that no query here reads. Money is in cents and rates are in percent, so that
 * every sum is exact.
 */
#ifndef BENCH_TPCH_TABLES_H
#define BENCH_TPCH_TABLES_H

#include <stdio.h>

/*
 * Writes the same NAME.tbl files into @folder each time, and to @script the commands with which
 * sqlite3 loads them from there. Scale factor 1 has 10,000 suppliers.
 */
void tpch_write_tables(const char *folder, unsigned int suppliers, FILE *script);

#endif /* BENCH_TPCH_TABLES_H */
