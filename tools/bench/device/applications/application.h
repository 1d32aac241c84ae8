/* SPDX-License-Identifier: MIT */
/*
 * A program that keeps its data in a mapped file, and what one run of it gave. It knows only a
 * folder, so it runs on any file system. A failure or a wrong value ends the tool.
 */
#ifndef BENCH_APPLICATION_H
#define BENCH_APPLICATION_H

#include "base/system.h"

#define MAX_STEPS 5

struct step {
	u64 ns, misses;
	u64 references; /* to pages; or requests, if the application cannot count those */
	const char *answer;
};

struct outcome {
	u64 (*count_misses)(void); /* NULL if there is no cache */
	u64 data_bytes;
	struct step steps[MAX_STEPS];
};

struct application {
	const char *name;
	const char *steps[MAX_STEPS + 1]; /* with NULL last */
	/* Once, before any run; may be NULL. What it leaves in @scratch is for them all. */
	void (*generate)(const char *scratch, unsigned int percent);
	/* Puts the data in @folder, at @percent of the benchmark's size. */
	void (*start)(const char *folder, unsigned int percent, struct outcome *outcome);
	void (*run)(struct outcome *outcome);
	/* Makes the last checks, and lets go of the folder. */
	void (*stop)(void);
};

extern const struct application stream_application, tpch_application, memcached_application;

/* The time and the misses between these two are added to the step's. */
void step_begin(struct outcome *outcome, unsigned int step);
void step_end(struct outcome *outcome, unsigned int step);

/* Ends the tool unless every step gave the same answer in both. */
void outcomes_compare(const struct application *application, const struct outcome *baseline,
		      const struct outcome *outcome);

#endif /* BENCH_APPLICATION_H */
