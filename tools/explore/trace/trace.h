/* SPDX-License-Identifier: MIT */
/*
 * What the workload did to its files, in order. The trace is in the explorer's own memory, out
 * of the workload's reach. An event's index is its time.
 */
#ifndef EXPLORE_TRACE_H
#define EXPLORE_TRACE_H

#include "explore/base/contents.h"
#include "explore/base/list.h"
#include "explore/trace/stack.h"

#define TRACE_MAX_FILES 64
#define TRACE_MAX_FILE_BYTES (256 * GIB)
#define TRACE_MAX_BYTES GIB

enum event_type {
	EVENT_SIZE, /* @file exists, and has @size bytes */
	EVENT_STORE, /* a line has these bytes in the CPU's cache */
	EVENT_FLUSH, /* lines are on their way */
	EVENT_POINT, /* the power may be cut now */
	EVENT_DURABLE, /* the flush at @flush_time has arrived */
};

struct event {
	enum event_type type;
	u32 file;
	struct stack *stack; /* NULL where it is not known */
	union {
		u64 size;
		u64 flush_time;
		struct {
			u64 line;
			char bytes[LINE];
		} store;
		struct {
			u64 line, count;
			u64 flusher; /* a thread, or a unit that it runs */
			bool is_explicit; /* not a sync, nor a part of a store */
		} flush;
		struct {
			const char *when;
			u64 output_bytes;
			bool mid_print; /* another thread may be in the middle of a line */
		} point;
	};
};

struct traced_file {
	const char *name;
	struct contents initial;
};

struct trace {
	struct traced_file files[TRACE_MAX_FILES];
	u32 file_count;
	LIST(struct event) events;
	u64 point_count;
};

extern struct trace trace;

/* Gives the event's time. */
u64 trace_add(const struct event *event);
/* Takes the file's present contents as durable, and gives its number. */
u32 trace_add_file(const char *name, int fd);
void trace_set_size(u32 file, u64 size);

#endif /* EXPLORE_TRACE_H */
