/* SPDX-License-Identifier: MIT */
/* What every format of trace becomes: accesses to runs of pages. */
#ifndef SIM_TRACES_STEP_H
#define SIM_TRACES_STEP_H

#include "model/base/command.h"

#define TRACE_COUNT_BITS 29
#define TRACE_MAX_COUNT ((1u << TRACE_COUNT_BITS) - 1)
/* Over a hundred days. */
#define TRACE_MAX_NS 10000000000000000ull
#define TRACE_BATCH_STEPS 32768

enum trace_action {
	TRACE_READ,
	TRACE_WRITE,
	TRACE_TRIM,
};

struct trace_step {
	u64 ns; /* since the first step; never less than the one before */
	u64 page : NVDC_PAGE_BITS;
	u64 count : TRACE_COUNT_BITS;
	u64 action : 2;
};

struct trace_batch {
	size_t length;
	struct trace_step steps[TRACE_BATCH_STEPS];
	u16 volumes[TRACE_BATCH_STEPS]; /* of each step, where several are laid end to end */
};

#endif /* SIM_TRACES_STEP_H */
