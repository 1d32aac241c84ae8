/* SPDX-License-Identifier: MIT */
/* Calls in which the kernel stores to a mapping of the files, and would find it write-protected. */
#ifndef EXPLORE_BUFFERS_H
#define EXPLORE_BUFFERS_H

#include "task.h"

void buffers_enter(struct task *task);
void buffers_leave(struct task *task, long result);

#endif /* EXPLORE_BUFFERS_H */
