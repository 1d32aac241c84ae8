/* SPDX-License-Identifier: MIT */
/* What the recorder has found, for one thread or for several together. Times are in ns. */
#ifndef PREDICT_TALLY_H
#define PREDICT_TALLY_H

#include <nearpm.h>

#include "hardware.h"

/* The paper's four, and then its two devices with other numbers of units. */
enum system {
	SYSTEM_CPU,
	SYSTEM_ONE,
	SYSTEM_POLLED,
	SYSTEM_DELAYED,
	PAPER_SYSTEMS,
	SYSTEM_1_UNIT = PAPER_SYSTEMS,
	SYSTEM_2_UNITS,
	SYSTEM_8_UNITS,
	SYSTEMS
};

#define POLB_DESIGNS (NEARPM_POLB_PARALLEL + 1)
#define STEP_KINDS (PM_MSYNC + 1)

extern const struct hardware systems[SYSTEMS];

/* Of the part of a run in which translations were observed. */
struct translations {
	u64 count;
	u64 pool_changes; /* to another pool than the one before */
	u64 misses[POLB_DESIGNS];
	u64 cycles[POLB_DESIGNS];
	u64 written_lines;
	double compute;
	bool were_cut_short;
};

struct tally {
	u64 first_time, last_time; /* by CLOCK_MONOTONIC */
	double seen; /* CPU time from a thread's first step to its last, with the recorder's */
	double compute; /* of that, the program's own */
	u64 steps[STEP_KINDS];
	u64 copied_bytes;
	struct translations translations;
	struct cost costs[SYSTEMS];
};

void tally_add(struct tally *sum, const struct tally *tally);
/* Adds computing that no step lay beside, as in a thread that used no pool. */
void tally_add_compute(struct tally *tally, double ns);

#endif /* PREDICT_TALLY_H */
