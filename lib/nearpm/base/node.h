/* SPDX-License-Identifier: MIT */
/* NUMA nodes. -1 is "any", which is all there is on a machine with one node. */
#ifndef NEARPM_NODE_H
#define NEARPM_NODE_H

#include <stddef.h>

#define MAX_NODES 64

int node_of(void *address);
/* Zeroed memory for free(), or NULL. */
void *node_alloc(size_t size, int node);
/* Keeps the calling thread to those of its CPUs that are on @node, if any is. */
void node_run_on(int node);

#endif /* NEARPM_NODE_H */
