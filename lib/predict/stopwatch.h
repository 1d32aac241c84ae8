/* SPDX-License-Identifier: MIT */
/*
 * Splits a thread's time into laps, and each lap into the time on a CPU and the time off it.
 * The thread's CPU clock costs a system call, so only a lap that is long enough to hold a
 * context switch reads it.
 */
#ifndef PREDICT_STOPWATCH_H
#define PREDICT_STOPWATCH_H

#include "model/base/shim.h"

struct stopwatch {
	u64 now; /* when this lap began */
	u64 checked_time, checked_cpu; /* when the two clocks were last compared */
	u64 empty_lap;
};

struct lap {
	double busy; /* without the stopwatch's own cost */
	double idle;
};

/* Gives the thread's CPU time as it was at the call. */
u64 stopwatch_start(struct stopwatch *watch);
struct lap stopwatch_lap(struct stopwatch *watch);

/* The thread's CPU time when this lap began. */
static inline u64 stopwatch_cpu(const struct stopwatch *watch)
{
	return watch->checked_cpu + watch->now - watch->checked_time;
}

#endif /* PREDICT_STOPWATCH_H */
