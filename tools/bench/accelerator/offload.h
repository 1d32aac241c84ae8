/* SPDX-License-Identifier: MIT */
/* Runs a workload through libdramless, at a scale, and checks its result. */
#ifndef BENCH_ACCELERATOR_OFFLOAD_H
#define BENCH_ACCELERATOR_OFFLOAD_H

#include "base/option.h"
#include "workloads/workload.h"

enum system {
	HETERO,
	DIRECT,
	HETERO_PRAM,
	DIRECT_PRAM,
	NOR,
	SLC,
	MLC,
	TLC,
	PAGE,
	FIRMWARE,
	DRAMLESS,
	SYSTEMS
};

/* As libdramless has them, and shortened for tables. Both end with NULL. */
extern const char *const system_names[SYSTEMS + 1], *const system_labels[SYSTEMS + 1];

/* Of time and of energy. */
enum share {
	COMPUTE,
	DRAM,
	MEDIA,
	FIRMWARE_SHARE,
	HOST,
	PCIE,
	CONTROL,
	IDLE,
	TOTAL,
	SHARES
};

extern const char *const share_names[SHARES + 1];

struct outcome {
	double ms[SHARES], mj[SHARES];
	double bytes, blocks, accesses, local_accesses;
	double seconds; /* of CPU time, for all the systems of the run */
};

/* What the command line chose. */
extern struct choices {
	const char *kernels; /* the folder of their sources */
	uint64_t scale; /* divides the volume of data, and the DRAM */
	struct words settings; /* NAME=VALUE */
	const struct workload *workloads[WORKLOADS];
	unsigned int count;
} chosen;

/*
 * Fills in the outcome of each system that has its bit in @systems. @settings, which may be NULL,
 * come after the chosen ones and end with NULL. A wrong result ends the tool.
 */
void offload(const struct workload *workload, unsigned int systems, uint64_t scale,
	     const char *const *settings, struct outcome outcomes[SYSTEMS]);

#endif /* BENCH_ACCELERATOR_OFFLOAD_H */
