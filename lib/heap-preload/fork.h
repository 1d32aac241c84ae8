/* SPDX-License-Identifier: MIT */
/* Gives the child of a fork a heap of its own. */
#ifndef HEAP_FORK_H
#define HEAP_FORK_H

/* Before the program starts, so that these handlers run inside its own. */
void fork_watch(void);

#endif /* HEAP_FORK_H */
