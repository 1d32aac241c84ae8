/* SPDX-License-Identifier: MIT */
/* Runs the user's checker on one image. */
#ifndef EXPLORE_CHECKER_H
#define EXPLORE_CHECKER_H

#include "memory.h"

/* The image, and the checker's input and output, go in @folder from now on. */
void checker_use(const char *folder);
/* Writes the image, and as input what the workload had printed by @point. */
void checker_prepare(const struct event *point, const struct memory *memory);
/* Gives NULL if it passes, or what went wrong. */
const char *checker_run(void);
/* Prints @problem, and what the checker said. */
void checker_show(const char *problem);

/* Or a mistyped checker would pass for a fault in the workload. */
void checker_try_without_cut(void);
/* Runs it on a copy of what a failure left in @folder. */
const char *checker_replay(const char *folder);

#endif /* EXPLORE_CHECKER_H */
