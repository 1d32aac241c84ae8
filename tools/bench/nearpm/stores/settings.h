/* SPDX-License-Identifier: MIT */
/* The settings of nearpm-bench, the numbers that follow from them, and its ways to fail. */
#ifndef BENCH_NEARPM_SETTINGS_H
#define BENCH_NEARPM_SETTINGS_H

#include <nearpm.h>

#include "base/system.h"

/* A workload has found its own result wrong. */
#define expect(condition)        \
	((condition) ? (void)0 : \
		       errx(1, "wrong result: %s (%s:%d)", #condition, __FILE__, __LINE__))

struct settings {
	const char *folder; /* for the pools */
	uint64_t seed;
	uint64_t percent; /* of the usual amount of work */
};

extern struct settings settings;

static inline int must(int result)
{
	if (result < 0)
		errx(2, "%s", nearpm_errormsg());
	return result;
}

static inline void *zeroed(size_t count, size_t size)
{
	return allocated(calloc(count + 1, size));
}

static inline uint64_t scaled(uint64_t amount)
{
	return amount * settings.percent / 100 ?: 1;
}

/* One to one. */
static inline uint64_t scramble(uint64_t value)
{
	value = (value ^ value >> 31) * 0x9e3779b97f4a7c15;
	value = (value ^ value >> 29) * 0x9e3779b97f4a7c15;
	return value ^ value >> 32;
}

/* Draw @which of operation @number, so that a checker can draw it again. */
static inline uint64_t draw(uint64_t number, unsigned int which, uint64_t bound)
{
	return scramble(scramble(settings.seed + 1) + number * 64 + which) % bound;
}

#endif /* BENCH_NEARPM_SETTINGS_H */
