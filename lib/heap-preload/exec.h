/* SPDX-License-Identifier: MIT */
/* Keeps each program that this one starts in the run, whatever environment it is given. */
#ifndef HEAP_EXEC_H
#define HEAP_EXEC_H

/* At the start, since the child of a vfork() may not look symbols up. */
void exec_prepare(void);

#endif /* HEAP_EXEC_H */
