/* SPDX-License-Identifier: MIT */
/* A suite is a subcommand of nvdc-bench. Each of its parts prints one or more tables. */
#ifndef BENCH_SUITE_H
#define BENCH_SUITE_H

#include "base/option.h"

/* A list of them ends with one that has no name. */
struct part {
	const char *name;
	void (*run)(void);
};

struct suite {
	const char *name;
	const struct usage *usage;
	/* @operands ends with NULL. Any failure ends the tool. */
	void (*run)(char **operands);
};

extern const struct suite accelerator_suite, device_suite, nearpm_suite, gpm_suite;

/* In any letter case. NULL if there is none. */
const struct part *part_find(const struct part *parts, const char *name);
/* Those that @names has, which must all exist; or every one, if it is empty. */
void parts_run(const struct part *parts, char **names);

#endif /* BENCH_SUITE_H */
