/* SPDX-License-Identifier: MIT */
/* A system's figures, in the units and lists that a program is shown. */
#ifndef DRAMLESS_FIGURES_H
#define DRAMLESS_FIGURES_H

#include <dramless.h>

#include "base/board.h"

struct figures {
	struct dramless_figures shown;
	struct dramless_part time[NVDC_PART_COUNT + 1], energy[NVDC_PART_COUNT + 1];
	struct dramless_part counts[sizeof(struct nvdc_accel_counts) / sizeof(u64) + 2];
};

/* Of the board's system number @index. */
void figures_take(struct figures *figures, const struct board *board, u32 index);

#endif /* DRAMLESS_FIGURES_H */
