/* SPDX-License-Identifier: MIT */
/*
 * The files, disks or devices of a trace. Each has offsets of its own, so either one is replayed
 * or all are laid end to end.
 */
#ifndef SIM_TRACES_VOLUMES_H
#define SIM_TRACES_VOLUMES_H

#include "base/lines.h"
#include "step.h"

#define MAX_VOLUMES 65536

struct volume {
	char *name;
	bool kept; /* its requests are replayed */
	u64 pages;
	u64 start;
};

struct volumes {
	const char *choice; /* the user's, or NULL */
	const char *noun; /* the format's word for one */
	bool end_to_end;

	struct volume *items; /* in the order that they appeared */
	unsigned int count;
	void *by_name; /* for tsearch() */
	struct volume *current;
	u64 pages; /* of all together */
	unsigned long clash_line; /* where a second appeared with none chosen, or 0 */
};

/* With @joins, they are laid end to end unless one is chosen. */
void volumes_start(struct volumes *volumes, const char *noun, bool joins);
/* Both make it the current one. */
bool volumes_find(struct volumes *volumes, const char *name);
void volumes_find_or_add(struct volumes *volumes, const char *name, const struct lines *lines);

/* At the end: refuses several with none chosen, or a choice that is not there. */
void volumes_check(const struct volumes *volumes, struct lines *lines);
void volumes_lay_out(struct volumes *volumes);
/* After that, moves each step to the place of its volume. */
void volumes_place(const struct volumes *volumes, struct trace_batch *batch);
void volumes_free(struct volumes *volumes);

#endif /* SIM_TRACES_VOLUMES_H */
