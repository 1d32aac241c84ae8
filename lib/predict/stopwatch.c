// SPDX-License-Identifier: MIT
/* See stopwatch.h. */
#include <stdlib.h>
#include <time.h>

#include "stopwatch.h"

#define LONG_LAP_NS 3000
#define TRIAL_LAPS 31

static u64 read_clock(clockid_t clock)
{
	struct timespec time;

	clock_gettime(clock, &time);
	return time.tv_sec * 1000000000ULL + time.tv_nsec;
}

/* The scheduler often takes the CPU as that system call returns, which is then in neither lap. */
static void check_clocks(struct stopwatch *watch)
{
	watch->checked_cpu = read_clock(CLOCK_THREAD_CPUTIME_ID);
	watch->now = watch->checked_time = read_clock(CLOCK_MONOTONIC);
}

struct lap stopwatch_lap(struct stopwatch *watch)
{
	const u64 start = watch->now;
	double length, idle = 0;

	watch->now = read_clock(CLOCK_MONOTONIC);
	length = watch->now - start;
	if (length > LONG_LAP_NS) {
		const u64 cpu_if_never_off = stopwatch_cpu(watch);

		check_clocks(watch);
		if (cpu_if_never_off > watch->checked_cpu)
			idle = min_t(double, cpu_if_never_off - watch->checked_cpu, length);
	}
	length -= idle + watch->empty_lap;
	return (struct lap){ length > 0 ? length : 0, idle };
}

static int compare_times(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

u64 stopwatch_start(struct stopwatch *watch)
{
	double laps[TRIAL_LAPS];
	u64 cpu;

	check_clocks(watch);
	cpu = watch->checked_cpu;
	watch->empty_lap = 0;
	for (int i = 0; i < TRIAL_LAPS; i++)
		laps[i] = stopwatch_lap(watch).busy;
	qsort(laps, TRIAL_LAPS, sizeof(*laps), compare_times);
	watch->empty_lap = laps[TRIAL_LAPS / 2];
	return cpu;
}
