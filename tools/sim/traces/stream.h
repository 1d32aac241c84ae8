/* SPDX-License-Identifier: MIT */
/*
 * Reads a trace a batch at a time, so that its length costs no memory. A malformed one ends the
 * tool, with the line's number. docs/simulator.md has the formats.
 */
#ifndef SIM_TRACES_STREAM_H
#define SIM_TRACES_STREAM_H

#include "step.h"

struct trace_source {
	const char *path; /* "-" is standard input */
	const char *format; /* NULL to detect it */
	const char *volume; /* a name, "all", or NULL */
};

/* Reads nothing yet. */
struct trace_stream *trace_open(const struct trace_source *source);
/* Valid until the next call. NULL at the end. */
const struct trace_batch *trace_next(struct trace_stream *stream);
/*
 * Starts again. The first call must come before any trace_next(); it reads the whole trace, and
 * sets the steps aside in a temporary file unless they are one batch.
 */
void trace_rewind(struct trace_stream *stream);
/* The least capacity that holds what has been read. */
u64 trace_pages(const struct trace_stream *stream);
void trace_close(struct trace_stream *stream);

#endif /* SIM_TRACES_STREAM_H */
