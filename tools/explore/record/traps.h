/* SPDX-License-Identifier: MIT */
/* What a thread has run into: a breakpoint, or a page that is write-protected. */
#ifndef EXPLORE_TRAPS_H
#define EXPLORE_TRAPS_H

#include "task.h"

/* Gives false if the signal is the program's own. */
bool trap_handle(struct task *task, int signal);

#endif /* EXPLORE_TRAPS_H */
