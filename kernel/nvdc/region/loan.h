/* SPDX-License-Identifier: GPL-2.0 */
/*
 * RAM that is borrowed from the running kernel.
 */
#ifndef NVDC_LOAN_H
#define NVDC_LOAN_H

#include "nvdc/region/memory_block.h"

struct nvdc_loan {
	struct nvdc_block *blocks; /* in ascending order */
	unsigned int count;
	int node;
};

/* All from @node, or with NUMA_NO_NODE from any one node. Logs why not, and then keeps nothing. */
int nvdc_loan_take(struct nvdc_loan *loan, u64 bytes, int node);
void nvdc_loan_return(struct nvdc_loan *loan);

#endif /* NVDC_LOAN_H */
