/* SPDX-License-Identifier: MIT */
/* Runs the workload under ptrace, and fills the trace. */
#ifndef EXPLORE_RECORD_H
#define EXPLORE_RECORD_H

/* Ends the tool with the cause if the workload fails, or does what cannot be observed. */
void record_workload(void);

#endif /* EXPLORE_RECORD_H */
