/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What a run on the accelerator took. All of it is modelled.
 */
#ifndef NVDC_MODEL_ACCELERATOR_RESULT_H
#define NVDC_MODEL_ACCELERATOR_RESULT_H

#include "model/base/shim.h"

/*
 * X(name): where time and energy go. Time is the mean of the agents'.
 *
 * compute: running, and the caches. control: the server downloads a kernel and boots agents.
 * idle: the time that an agent has ended before the last; the energy of agents that wait.
 */
#define NVDC_ACCEL_PARTS(X) \
	X(compute) X(dram) X(media) X(firmware) X(host) X(pcie) X(control) X(idle)

enum nvdc_accel_part {
#define X(name) NVDC_PART_##name,
	NVDC_ACCEL_PARTS(X)
#undef X
	NVDC_PART_COUNT
};

extern const char *const nvdc_accel_part_names[NVDC_PART_COUNT];

/* X(name). A media read or write is of a PRAM row, a NOR request or a flash page. */
#define NVDC_ACCEL_COUNTS(X) \
	X(loads)             \
	X(stores)            \
	X(blocks)            \
	X(l1_misses)         \
	X(l2_misses)         \
	X(server_misses)     \
	X(prefetches)        \
	X(page_faults)       \
	X(media_reads)       \
	X(media_writes)      \
	X(media_erases)      \
	X(erased_ahead)      \
	X(dram_bytes)        \
	X(pcie_bytes)

struct nvdc_accel_counts {
#define X(name) u64 name;
	NVDC_ACCEL_COUNTS(X)
#undef X
};

/* The parts sum to the totals exactly. */
struct nvdc_accel_result {
	u64 total_ns;
	u64 total_nj;
	u64 part_ns[NVDC_PART_COUNT];
	u64 part_nj[NVDC_PART_COUNT];
	struct nvdc_accel_counts counts;
};

#endif /* NVDC_MODEL_ACCELERATOR_RESULT_H */
