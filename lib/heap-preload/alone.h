/* SPDX-License-Identifier: MIT */
/*
 * Runs a job while nothing in the process can store to memory. Callers hold the heap's lock, and so
 * have signals blocked.
 */
#ifndef HEAP_ALONE_H
#define HEAP_ALONE_H

#include <stdbool.h>

/*
 * Gives the job's result, or false if the other threads could not be stopped. The job may take no
 * lock, since a stopped thread could hold it.
 */
bool run_alone(bool (*job)(void *argument), void *argument, bool is_new_child);

#endif /* HEAP_ALONE_H */
