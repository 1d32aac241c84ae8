/* SPDX-License-Identifier: MIT */
/* mmap() and its relatives: where a process has the files, and where its code. */
#ifndef EXPLORE_MAP_CALLS_H
#define EXPLORE_MAP_CALLS_H

#include "task.h"

/* These give false for any other call. */
bool map_call_enter(struct task *task);
bool map_call_leave(struct task *task, long result);

#endif /* EXPLORE_MAP_CALLS_H */
