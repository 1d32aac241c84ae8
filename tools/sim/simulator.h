/* SPDX-License-Identifier: MIT */
/*
 * Replays a trace through the module's own model, on a clock of its own. It takes the place of
 * the driver's cache and controller, and makes their decisions in the same order.
 */
#ifndef SIM_SIMULATOR_H
#define SIM_SIMULATOR_H

#include "model/base/counters.h"
#include "model/cache/policy.h"
#include "model/media/medium.h"
#include "trace.h"

#define SIM_MAX_JOBS 1024

struct sim_setup {
	struct nvdc_timing timing;
	const struct nvdc_policy *policy;
	u32 slots; /* 0 sends each access straight to the media, with no windows */
	u64 pages; /* the capacity */
	unsigned int jobs; /* each takes the next step of the trace when it is free */
	u64 host_ns; /* for each step, before the loss to refresh */
	bool timed; /* no step starts before its time in the trace */
};

/* The counters mean what the files in stats/ mean. */
struct sim_result {
#define X(name) u64 name;
	NVDC_EVENTS(X)
#undef X
	struct nvdc_medium_counts medium;
	u64 accesses; /* pages that were read or written */
	u64 elapsed_ns;
	u64 miss_ns[NVDC_BUCKETS];
};

/* Ends the tool if the media model does not fit. */
void simulate(const struct sim_setup *setup, const struct trace *trace, struct sim_result *result);
/* False for an event that only the driver has, and that stays 0 here. */
bool sim_counts(const char *event);

#endif /* SIM_SIMULATOR_H */
