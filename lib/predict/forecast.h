/* SPDX-License-Identifier: MIT */
/* The figures that follow from a tally. All are modelled. */
#ifndef PREDICT_FORECAST_H
#define PREDICT_FORECAST_H

#include "tally.h"

/* Times are in ns, added up over the threads. */
struct forecast {
	double own;
	double parts[COST_PARTS];
	double total;
	double share; /* of the total, in crash consistency */
	double overlap; /* the share in which the CPU and a device both work */
	/* Over the CPU alone: in all, in crash consistency, and in the part that can be offloaded. */
	double speedup, consistency_speedup, offloaded_speedup;
};

struct translation_forecast {
	double miss_rate[POLB_DESIGNS];
	double in_order[POLB_DESIGNS]; /* speed-ups over translation in software */
	double out_of_order; /* pipelined */
};

/* How many threads ran at once, on average; at least 1. */
double threads_at_once(const struct tally *tally);
/* @threads share the devices. */
struct forecast forecast_system(const struct tally *tally, enum system system, double threads);
/* There must have been a translation. */
struct translation_forecast forecast_translation(const struct translations *translations);
/* @speedup to @digits places, but never above what @share allows once it is so rounded too. */
double round_speedup(double speedup, double share, int digits);
double round_share(double share, int digits);

#endif /* PREDICT_FORECAST_H */
