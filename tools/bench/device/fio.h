/* SPDX-License-Identifier: MIT */
/* Running fio, and reading its results. */
#ifndef BENCH_FIO_H
#define BENCH_FIO_H

#include <json-c/json.h>

/* In MB/s. */
double fio_bandwidth(json_object *job);
/* Of writes. fio rounds a job's time to a millisecond, which is too coarse for a short one. */
double fio_bandwidth_by_latency(json_object *job);

/* Each job in @options is a group of its own. Fills in a speed for each. */
void run_fio(const char *options, double (*speed_of)(json_object *job), double *speeds,
	     size_t count);

#endif /* BENCH_FIO_H */
