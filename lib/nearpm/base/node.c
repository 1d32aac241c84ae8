// SPDX-License-Identifier: MIT
/* Places rings and threads with libnuma. A failure costs only speed, so none is reported. */
#include <numa.h>
#include <numaif.h>
#include <stdlib.h>
#include <string.h>

#include "nearpm/base/node.h"

int node_of(void *address)
{
	int node;

	if (numa_available() < 0 || !numa_max_node() ||
	    get_mempolicy(&node, NULL, 0, address, MPOL_F_NODE | MPOL_F_ADDR) || node >= MAX_NODES)
		return -1;
	return node;
}

void *node_alloc(size_t size, int node)
{
	void *memory;

	if (posix_memalign(&memory, numa_pagesize(), size))
		return NULL;
	if (node >= 0) {
		const unsigned long mask = 1ul << node;

		/* Only preferred: persistent memory can be on a node that has no RAM. */
		mbind(memory, size, MPOL_PREFERRED, &mask, MAX_NODES + 1, MPOL_MF_MOVE);
	}
	return memset(memory, 0, size);
}

void node_run_on(int node)
{
	struct bitmask *near, *allowed;

	if (node < 0)
		return;
	near = numa_allocate_cpumask();
	allowed = numa_allocate_cpumask();
	if (!numa_node_to_cpus(node, near) && numa_sched_getaffinity(0, allowed) >= 0) {
		for (unsigned int cpu = 0; cpu < near->size; cpu++)
			if (!numa_bitmask_isbitset(allowed, cpu))
				numa_bitmask_clearbit(near, cpu);
		if (numa_bitmask_weight(near))
			numa_sched_setaffinity(0, near);
	}
	numa_bitmask_free(allowed);
	numa_bitmask_free(near);
}
