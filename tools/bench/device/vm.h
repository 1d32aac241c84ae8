/* SPDX-License-Identifier: MIT */
/* The benchmarks of /dev/nvdc0. Any failure ends the tool. */
#ifndef NVDC_BENCH_H
#define NVDC_BENCH_H

#include <math.h>

#include "base/system.h"
#include "bench/harness/table.h"
#include "sim/simulator.h"

#define PAGE 4096

#define NVDC "/dev/nvdc0"
#define PMEM "/dev/pmem0"
#define FILE_PATH "/mnt/bench/file"

#define COLUMNS(...) ((const char *const[]){ __VA_ARGS__, NULL })
#define VALUES(...) ((const double[]){ __VA_ARGS__ })

/* main.c */

/* The same series in every run. */
u64 random_below(u64 bound);
double median(double *values, size_t count);
struct nvdc_timing timing_of(const char *profile);

/* machine.c: the VM. */

bool is_icount(void);
void machine_check(void);
/* table_begin(), with the VM's mode added to the name and the title. */
void begin_measured(const char *name, const char *title, const char *const *columns);
void shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* With profile none, and nothing cached. */
void load(u64 cache_size, const char *policy);
void unload(void);
/* Mounts a new XFS with DAX, and writes FILE_PATH. */
void make_file(const char *device, u64 size);
void unmount(void);
/* Also clears the counters. */
void set_profile(const char *profile);
u64 stat_of(const char *name);
/* The end of the bucket that holds the 99th percentile. */
double histogram_p99(const char *name);

/* loop.c: accesses of 4 KiB, with nothing else in the timed loop. */

enum way {
	WAY_PREAD,
	WAY_PWRITE,
	WAY_LOAD,
	WAY_STORE,
	WAY_RAW_READ,
	WAY_RAW_WRITE,
	WAYS
};

extern const char *const way_names[WAYS];

struct loop {
	enum way way;
	int fd;
	char *mapping;
	u64 pages;
	u32 *order; /* each page once, shuffled */
	u64 next;
};

/* The first @size bytes of FILE_PATH, or for the raw ways of @device. */
void loop_open(struct loop *loop, enum way way, const char *device, u64 size);
void loop_access(const struct loop *loop, u64 page, bool writes);
/* Goes on through the order. Gives nanoseconds for an access. */
double loop_run(struct loop *loop, u64 accesses);
void loop_close(struct loop *loop);

/* overhead.c */
void bench_hits(void);
void bench_misses(void);
void bench_scaling(void);

/* accuracy.c */
void bench_accuracy(void);
void bench_agreement(void);

/* figures.c */
void bench_figures(void);

/* simulated.c */
void bench_simulator(void);
void bench_pram(void);

#endif /* NVDC_BENCH_H */
