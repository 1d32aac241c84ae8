/* SPDX-License-Identifier: MIT */
/* Several simulations of a trace that is read only once, so that it may come through a pipe. */
#ifndef SIM_SWEEP_H
#define SIM_SWEEP_H

#include "simulator.h"
#include "traces/stream.h"

/* The setups have one capacity. If that is 0, they get one that holds the trace. */
void sim_sweep(const struct trace_source *source, struct sim_setup *setups,
	       struct sim_result *results, size_t count);

#endif /* SIM_SWEEP_H */
