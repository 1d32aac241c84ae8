/* SPDX-License-Identifier: MIT */
/* One timed run of nearpm-explore. */
#ifndef MUTATION_RUN_H
#define MUTATION_RUN_H

#include "base/system.h"

struct run {
	const char *setup, *workload, *check, *options;
};

struct outcome {
	bool found;
	double seconds, cpu_seconds;
};

/* Makes a scratch folder, and puts the explorer and the programs beside this one on the PATH. */
void runs_prepare(void);
/* @site may be empty. */
struct run run_of(const char *subject, const char *site, unsigned int pool_mib);
/* Ends the tool if the explorer could not tell. */
struct outcome explore(struct run run);
/* Lines of SITE RUNS, from a run with no explorer. */
char *sites_of(const char *subject);
bool have_maps(void);

#endif /* MUTATION_RUN_H */
