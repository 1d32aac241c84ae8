// SPDX-License-Identifier: MIT
/* Runs any workload on any store. */
#include "workload.h"

const struct workload *const workloads[WORKLOADS] = {
	&btree_work, &bplustree_work, &rbtree_work, &skiplist_work, &hashmap_work, &ycsb_work,
	&tpcc_work,  &tatp_work,      &list_work,   &bst_work,	    &swap_work,
};

struct run run_start(const struct workload *workload, const struct store_ops *ops,
		     uint64_t operations)
{
	struct run run = { workload, .operations = operations };

	store = *ops;
	run.root = store.open((256 << 10) + workload->fixed_bytes +
			      operations * workload->bytes_per_operation);
	if (workload->prepare)
		workload->prepare(&run);
	return run;
}

double run_operations(const struct run *run, uint64_t first, uint64_t end)
{
	double start = now_ns();

	for (uint64_t number = first; number < end; number++) {
		store.begin();
		run->workload->operate(run, number);
		store.commit();
	}
	return now_ns() - start;
}

void run_verify(const struct run *run, uint64_t done)
{
	uint64_t objects_in_use = run->workload->verify(run, done);

	expect(!store.count || store.count() == objects_in_use);
}

void run_finish(const struct run *run)
{
	run_verify(run, run->operations);
	store.close();
	store_remove_files();
}
