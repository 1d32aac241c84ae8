/* SPDX-License-Identifier: MIT */
/* The parts of the explorer's benchmark, and its options. */
#ifndef MUTATION_PARTS_H
#define MUTATION_PARTS_H

#include <stdbool.h>
#include <stdint.h>

struct study {
	const char *labels;
	uint64_t images, first_seed, seeds, clean_seeds;
};

/* @subjects ends with NULL. Gives whether the explorer and the labels agreed on every run. */
bool measure_mutants(const struct study *study, const char *const *subjects);
void measure_pool_sizes(void);
void measure_events(void);

#endif /* MUTATION_PARTS_H */
