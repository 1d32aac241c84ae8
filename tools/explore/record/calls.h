/* SPDX-License-Identifier: MIT */
/* The system calls that map, change or sync the files, or that could hide what the workload does. */
#ifndef EXPLORE_CALLS_H
#define EXPLORE_CALLS_H

#include "task.h"

/* Gives true if no other thread may run until the call ends, which it will without their help. */
bool call_enter(struct task *task);
void call_leave(struct task *task);

#endif /* EXPLORE_CALLS_H */
