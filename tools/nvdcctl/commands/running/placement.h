/* SPDX-License-Identifier: MIT */
/* Runs a program with its heap in a folder's file system, and finds out whether it really was. */
#ifndef RUNNING_PLACEMENT_H
#define RUNNING_PLACEMENT_H

#include <stdint.h>

#include "program.h"

struct placement {
	const char *folder; /* NULL leaves the heap in DRAM */
	bool media_is_ram;
	dev_t device; /* that of a file in the folder */

	/* What the run found. The sizes are the peaks of any one process. */
	uint64_t heap_bytes, dram_bytes, refusals;
	uint64_t still_running; /* processes that outlived the program */
	const char *problem; /* why a heap was not placed, or NULL */
};

/* Ends the tool if the folder cannot hold a heap. Fills in the device. */
void placement_check(struct placement *placement);
/* Fills in the preload and the settings of @program. */
struct outcome placement_run(struct placement *placement, struct program program);

#endif /* RUNNING_PLACEMENT_H */
