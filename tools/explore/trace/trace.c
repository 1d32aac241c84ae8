// SPDX-License-Identifier: MIT
/* Keeps the trace within its limits. */
#include <unistd.h>

#include "trace.h"

struct trace trace;

u64 trace_add(const struct event *event)
{
	if (trace.events.count >= TRACE_MAX_BYTES / sizeof(*event))
		die("the trace is over %llu MiB; use a shorter workload", TRACE_MAX_BYTES / MIB);
	*list_add(trace.events) = *event;
	trace.point_count += event->type == EVENT_POINT;
	return trace.events.count - 1;
}

void trace_set_size(u32 file, u64 size)
{
	if (size > TRACE_MAX_FILE_BYTES)
		die("%s: the limit is %llu GiB for a file", trace.files[file].name,
		    TRACE_MAX_FILE_BYTES / GIB);
	trace_add(&(struct event){ EVENT_SIZE, file, .size = size });
}

u32 trace_add_file(const char *name, int fd)
{
	u32 file = trace.file_count++;

	if (file == TRACE_MAX_FILES)
		die("%s: the limit is %d files", name, TRACE_MAX_FILES);
	trace.files[file].name = text_of("%s", name);
	trace_set_size(file, lseek(fd, 0, SEEK_END));
	contents_read(&trace.files[file].initial, fd, name);
	return file;
}
