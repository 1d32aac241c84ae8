/* SPDX-License-Identifier: MIT */
/* What the user asked for, and the explorer's own folder. */
#ifndef EXPLORE_SETTINGS_H
#define EXPLORE_SETTINGS_H

#include "base/system.h"

#define EXIT_CANNOT_TELL 2

struct settings {
	const char *setup, *workload, *check, *replay;
	const char *stores; /* not NULL: follow each store */
	uint64_t images, seed, seconds, jobs;

	char *root; /* holds the rest */
	char *live; /* the files that the workload uses */
	char *output; /* what it printed */
	bool keep_root;
};

extern struct settings settings;

#endif /* EXPLORE_SETTINGS_H */
