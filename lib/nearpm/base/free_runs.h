/* SPDX-License-Identifier: MIT */
/* Which of a heap's units are free. It finds the first run of any length in logarithmic time. */
#ifndef NEARPM_FREE_RUNS_H
#define NEARPM_FREE_RUNS_H

#include "model/base/shim.h"

struct free_runs {
	u64 *bits; /* set for a free unit */
	struct run_summary *tree;
	u32 leaves; /* words of @bits, a power of two */
	u32 free; /* units */
};

/* No unit is free at first. Returns false if there is no memory. */
bool free_runs_init(struct free_runs *runs, u32 units);
void free_runs_destroy(struct free_runs *runs);

/* None of the units may be free already. */
void free_runs_put(struct free_runs *runs, u32 first, u32 count);
bool free_runs_take(struct free_runs *runs, u32 count, u32 *first);

#endif /* NEARPM_FREE_RUNS_H */
