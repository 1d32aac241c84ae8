/* SPDX-License-Identifier: MIT */
/* One system's run, from start to end, in a process that has the kernels loaded. */
#ifndef DRAMLESS_AGENTS_SYSTEM_H
#define DRAMLESS_AGENTS_SYSTEM_H

#include "dramless/base/board.h"

/* Fills outcome @index and ends the process. Its changes go to @changes_fd, unless that is -1. */
void system_run(struct board *board, u32 index, int changes_fd) __attribute__((noreturn));

#endif /* DRAMLESS_AGENTS_SYSTEM_H */
