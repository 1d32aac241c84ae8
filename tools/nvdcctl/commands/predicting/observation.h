/* SPDX-License-Identifier: MIT */
/* One run of a program under the recorder of lib/predict/, and what came of it. */
#ifndef PREDICTING_OBSERVATION_H
#define PREDICTING_OBSERVATION_H

#include "nvdcctl/commands/running/program.h"
#include "predict/tally.h"

struct observation {
	struct outcome outcome;
	const char *problem; /* why there are no figures, or NULL */
	const char *refusal; /* of a pool in PMDK's format, or NULL */
	struct tally tally; /* of all threads and processes */
	double cpu_seconds; /* with the steps and the recorder */
	u64 threads; /* that took a step */
	u64 still_running; /* processes */
};

struct observation observe_program(char **arguments);

#endif /* PREDICTING_OBSERVATION_H */
