/* SPDX-License-Identifier: MIT */
/* How often and how large gpm-bench's figures are, and where its files go. */
#ifndef BENCH_GPM_SETTINGS_H
#define BENCH_GPM_SETTINGS_H

#include "../../../examples/gpm/runner.h"
#include "base/system.h"

#define MAX_RUNS 99

/* How often each figure is timed. */
extern uint64_t runs;
/* Sizes are divided by this, for a quick test of the tool. */
extern unsigned int shrink;

/* A name for a file that does not exist. Unlink it as soon as it is open. */
const char *scratch_path(void);
/* Unlinks that file, and gives the handle. */
void *unlinked(void *handle);

#endif /* BENCH_GPM_SETTINGS_H */
