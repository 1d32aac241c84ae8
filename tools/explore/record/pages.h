/* SPDX-License-Identifier: MIT */
/*
 * Which pages may have changed. A process's mappings of the files are write-protected, and a page
 * is opened at its first store. Only open pages are compared, so no cost depends on a file's size.
 */
#ifndef EXPLORE_PAGES_H
#define EXPLORE_PAGES_H

#include "explore/trace/stack.h"
#include "task.h"

const struct mapping *pages_find(const struct space *space, u64 address);
bool pages_overlap(const struct space *space, struct span span);
/* The part of @mapping that is in @span. */
struct mapping mapping_within(const struct mapping *mapping, struct span span);

/* What the program's own calls have done. Pages in @span must have been closed. */
void pages_add(struct task *task, const struct mapping *mapping);
void pages_remove(struct space *space, struct span span);
void pages_set_access(struct task *task, struct span span, int access);

/* Opens the page at which @task has faulted. False if the fault is the program's own. */
bool pages_open(struct task *task, u64 address);
/* Opens pages for the kernel to fill, until the call ends. */
void pages_pin(struct task *task, struct span span);
/*
 * Before a call in which @task may end. The page of a robust mutex stays open as long as it is
 * held, but with --stores only during such calls.
 */
void pages_pin_mutexes(struct task *task);

/* Adds to the trace what has changed in any process. */
void pages_sample(struct stack *stack);
/* Samples, and protects the pages of @task's process again. */
void pages_close(struct task *task, struct stack *stack);
/* Samples, and closes if so many are open that comparing them costs more than their faults. */
void pages_tidy(struct task *task);

#endif /* EXPLORE_PAGES_H */
