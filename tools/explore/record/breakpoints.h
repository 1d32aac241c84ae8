/* SPDX-License-Identifier: MIT */
/*
 * Breakpoints in a process that maps a followed file: an int3 on each certain site, and a debug
 * register for one that may be data. A locked instruction matters only while a flush waits, so its
 * breakpoint is lifted when it is hit, and put back when a thread with such a flush runs.
 */
#ifndef EXPLORE_BREAKPOINTS_H
#define EXPLORE_BREAKPOINTS_H

#include "explore/code/object.h"
#include "task.h"

#define INT3 0xcc

const struct region *region_at(const struct space *space, u64 address);
const struct site *site_at(const struct space *space, u64 address);
bool regions_overlap(const struct space *space, struct span span);

/* Finds the process's code again, after a call that has replaced what was in @changed. */
void breakpoints_refresh(struct task *task, struct span changed);
/* Ends the run if code in @span that was made at run time may flush. */
void breakpoints_check_made_code(const struct task *task, struct span span);

void breakpoint_write(const struct task *task, u64 address, u8 byte);
void breakpoint_lift(struct task *task, u64 address, const struct site *site);
/* Before @task runs its own code. */
void breakpoints_prepare(struct task *task);

#endif /* EXPLORE_BREAKPOINTS_H */
