/* SPDX-License-Identifier: MIT */
/*
 * What the recorder tells the explorer. The trace lasts for one run, so it is
 * no stored format. A record's place in the file is its time.
 */
#ifndef EXPLORE_TRACE_H
#define EXPLORE_TRACE_H

#include <stdint.h>

/* The explorer's folder, which holds the rest. */
#define TRACE_ENV "NEARPM_RECORD"
#define TRACE_FILE "trace"
#define TRACE_OUTPUT "output" /* the workload's */
#define TRACE_LIVE "live" /* the files that the workload uses */
#define TRACE_SEEN "seen" /* the same, as far as the trace knows them */

#define TRACE_LINE 64
#define TRACE_MAX_FILES 64
#define TRACE_MAX_FILE_BYTES (256ul << 20)
#define TRACE_MAX_BYTES (1ul << 30)

enum trace_type {
	TRACE_MAPPED, /* @file has @count bytes; the payload is its name */
	TRACE_STORED, /* the payload is in the CPU's cache for @line */
	TRACE_DURABLE, /* what was stored to @count lines from @line before @time is durable */
	TRACE_POINT, /* a crash may come now, after @count bytes of output; the payload says where */
};

struct trace_record {
	uint32_t type;
	uint32_t payload_bytes;
	uint64_t file; /* a hash of its name */
	uint64_t line;
	uint64_t count;
	uint64_t time;
};

static inline uint64_t trace_file_id(const char *name)
{
	uint64_t hash = 0;

	while (*name)
		hash = (hash ^ (unsigned char)*name++) * 0x100000001b3;
	return hash;
}

#endif /* EXPLORE_TRACE_H */
