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
	u64 busy_ns; /* the part of that in which some request was under way */
	u64 miss_ns[NVDC_BUCKETS];
};

/* Both arguments must last until sim_finish(). Ends the tool if the model does not fit. */
struct sim *sim_start(const struct sim_setup *setup, struct sim_result *result);
void sim_replay(struct sim *sim, const struct trace_step *steps, size_t count);
/* Completes the result, and frees @sim. */
void sim_finish(struct sim *sim);
/* The most that sim_start() comes to use. */
size_t sim_memory(const struct sim_setup *setup);

/* All three steps, for a trace in memory. */
void simulate(const struct sim_setup *setup, const struct trace *trace, struct sim_result *result);
/* False for an event that only the driver has, and that stays 0 here. */
bool sim_counts(const char *event);

#endif /* SIM_SIMULATOR_H */
