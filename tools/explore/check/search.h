/* SPDX-License-Identifier: MIT */
/* Checks the plan's images, on all cores. */
#ifndef EXPLORE_SEARCH_H
#define EXPLORE_SEARCH_H

#include <stdbool.h>

/* Reports the first bad state and gives false, or says how much has passed. */
bool search_trace(void);

#endif /* EXPLORE_SEARCH_H */
