/* SPDX-License-Identifier: MIT */
/*
 * The workload's files as a power cut would find them. A line keeps its durable
 * bytes, or has any contents that it has had in the CPU's cache since.
 */
#ifndef EXPLORE_MEMORY_H
#define EXPLORE_MEMORY_H

#include "explore/trace/trace.h"

/* A line that is not durable. */
struct doubt {
	struct doubt *newer, *older; /* by their last store or flush */
	u32 file;
	u64 line;
	LIST(u64) stores; /* their times, the oldest first */
	u64 flush_time, flusher; /* of its last flush */
	size_t arrived; /* how many of the stores the chosen image has */
};

struct memory_file {
	bool exists;
	struct contents durable;
	struct doubt **doubts; /* for each line */
};

struct memory {
	struct memory_file files[TRACE_MAX_FILES];
	struct doubt *newest;
	size_t doubt_count;
	u64 time; /* of the next event */
};

#define for_each_doubt(doubt, memory) \
	for (struct doubt *doubt = (memory)->newest; doubt; doubt = doubt->older)

/* Takes in the next event. Gives whether it changed anything. */
bool memory_step(struct memory *memory);
void memory_free(struct memory *memory);

/* The line's bytes with so many of its stores. */
const char *memory_line(const struct memory *memory, const struct doubt *doubt, size_t stores);
/* Replaces @folder with one that holds the chosen image. */
void memory_write(const struct memory *memory, const char *folder);

#endif /* EXPLORE_MEMORY_H */
