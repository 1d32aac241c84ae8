/* SPDX-License-Identifier: MIT */
/* Finds which of a bad image's lost stores the checker minds. */
#ifndef EXPLORE_SHRINK_H
#define EXPLORE_SHRINK_H

#include "memory.h"

/* Lets lost stores arrive for as long as the checker still fails, within a few seconds. */
void shrink(const struct event *point, struct memory *memory);

#endif /* EXPLORE_SHRINK_H */
