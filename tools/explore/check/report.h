/* SPDX-License-Identifier: MIT */
/* What the user is told: the cause of a bad state, and flushes and fences that did nothing. */
#ifndef EXPLORE_REPORT_H
#define EXPLORE_REPORT_H

#include "memory.h"

void report_redundant(void);
/* The checker has just failed on this image. Keeps the explorer's folder, for a replay. */
void report_failure(const struct event *point, struct memory *memory, const char *problem);

#endif /* EXPLORE_REPORT_H */
