/* SPDX-License-Identifier: MIT */
/* Batches of steps in a temporary file that has no name. A failure ends the tool. */
#ifndef SIM_TRACES_SPOOL_H
#define SIM_TRACES_SPOOL_H

#include "step.h"

FILE *spool_create(void);
void spool_write(FILE *spool, const struct trace_batch *batch);
void spool_rewind(FILE *spool);
/* False at the end. */
bool spool_read(FILE *spool, struct trace_batch *batch);

#endif /* SIM_TRACES_SPOOL_H */
