/* SPDX-License-Identifier: MIT */
/*
 * When a thread ends, the kernel marks each robust mutex that it holds. If the page is
 * write-protected it gives up without a word, and the next owner waits for ever.
 */
#ifndef EXPLORE_ROBUST_H
#define EXPLORE_ROBUST_H

#include "task.h"

/* Adds the words that the kernel would store to if @task ended now. */
void robust_find_held(const struct task *task, span_list *words);

#endif /* EXPLORE_ROBUST_H */
