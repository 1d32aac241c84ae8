/* SPDX-License-Identifier: MIT */
/* The call stack of a thread that is stopped. */
#ifndef EXPLORE_UNWIND_H
#define EXPLORE_UNWIND_H

#include "explore/trace/stack.h"
#include "task.h"

/* It ends at the first function without unwind tables. */
struct stack *unwind(const struct task *task);

#endif /* EXPLORE_UNWIND_H */
