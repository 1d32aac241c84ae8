/* SPDX-License-Identifier: MIT */
/* A trace that a program makes up, whole in memory. One in a file is read by traces/stream.h. */
#ifndef SIM_TRACE_H
#define SIM_TRACE_H

#include "traces/step.h"

/* Zeroed memory is an empty trace. */
struct trace {
	struct trace_step *steps;
	size_t length;
	size_t room;
	u64 pages; /* the least capacity that holds it */
};

/* @count is at most TRACE_MAX_COUNT. */
void trace_add(struct trace *trace, enum trace_action action, u64 page, u64 count, u64 ns);
void trace_free(struct trace *trace);

#endif /* SIM_TRACE_H */
