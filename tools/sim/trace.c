// SPDX-License-Identifier: MIT
/* See trace.h. */
#include <err.h>
#include <stdlib.h>

#include "trace.h"

void trace_add(struct trace *trace, enum trace_action action, u64 page, u64 count, u64 ns)
{
	if (trace->length == trace->room) {
		trace->room = trace->room ? 2 * trace->room : 1024;
		trace->steps = reallocarray(trace->steps, trace->room, sizeof(*trace->steps));
		if (!trace->steps)
			errx(1, "no memory for a trace of %zu steps", trace->room);
	}
	trace->steps[trace->length++] = (struct trace_step){ ns, page, count, action };
	trace->pages = max_t(u64, trace->pages, page + count);
}

void trace_free(struct trace *trace)
{
	free(trace->steps);
}
