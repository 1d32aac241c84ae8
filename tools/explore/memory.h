/* SPDX-License-Identifier: MIT */
/*
 * The workload's files as a power cut would find them. A line keeps its durable
 * bytes, or has any contents that it has had in the CPU's cache since.
 */
#ifndef EXPLORE_MEMORY_H
#define EXPLORE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#include "explore/preload/trace.h"

struct version {
	struct version *older;
	uint64_t time;
	char bytes[TRACE_LINE];
};

struct file {
	char *name;
	size_t size;
	bool mapped;
	char *durable;
	struct version **newest; /* for each line */
	bool *listed;
};

/* A line that is not durable, and what the current image has for it: NULL if it lost every store. */
struct doubt {
	struct file *file;
	size_t line;
	const struct version *chosen;
};

struct memory {
	struct file files[TRACE_MAX_FILES];
	size_t file_count;
	struct doubt *doubts;
	size_t doubt_count;
};

/* Takes the files in @folder as durable. */
void memory_load(struct memory *memory, const char *folder);
void memory_apply(struct memory *memory, const struct trace_record *record, const char *payload,
		  uint64_t time);

/* Adds the stores that came after the last record: how the files in @live differ from those in @seen. */
void memory_add_last_stores(struct memory *memory, const char *live, const char *seen);

/* Brings the doubts up to date, and gives how many images there are, up to @most. */
uint64_t memory_count_images(struct memory *memory, uint64_t most);
/* Picks image @number of those, where there are few enough to count. */
void memory_choose_by_number(struct memory *memory, uint64_t number);
void memory_choose_at_random(struct memory *memory, unsigned short *random);
uint64_t memory_hash_choice(const struct memory *memory);

/* Replaces @folder with one that holds the chosen image. */
void memory_write(const struct memory *memory, const char *folder);

#endif /* EXPLORE_MEMORY_H */
