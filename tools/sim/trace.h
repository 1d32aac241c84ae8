/* SPDX-License-Identifier: MIT */
/*
 * Accesses to the device, for the simulator: from a fio iolog, or from the text of the module's
 * tracepoints. docs/simulator.md has the formats.
 */
#ifndef SIM_TRACE_H
#define SIM_TRACE_H

#include "model/base/command.h"

#define TRACE_MAX_STEPS (1u << 28)
#define TRACE_COUNT_BITS 29
/* Over a hundred days. */
#define TRACE_MAX_NS 10000000000000000ull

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

/* Zeroed memory is an empty trace. */
struct trace {
	struct trace_step *steps;
	size_t length;
	size_t room;
	u64 pages; /* the least capacity that holds it */
};

/* A malformed file ends the tool, with its line number. */
void trace_load(struct trace *trace, const char *path);
void trace_add(struct trace *trace, enum trace_action action, u64 page, u64 count, u64 ns);
void trace_free(struct trace *trace);

#endif /* SIM_TRACE_H */
