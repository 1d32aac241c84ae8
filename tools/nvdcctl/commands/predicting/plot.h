/* SPDX-License-Identifier: MIT */
/* A prediction as a picture in SVG, which needs no other program. */
#ifndef PREDICTING_PLOT_H
#define PREDICTING_PLOT_H

#include "predict/forecast.h"

/* A bar of time for each system. Both write to @file, and leave it open. */
void plot_forecasts(FILE *file, const char *program,
		    const struct forecast forecasts[PAPER_SYSTEMS]);
/* So that no earlier picture is taken for this run's. */
void plot_nothing(FILE *file, const char *program);

#endif /* PREDICTING_PLOT_H */
