/* SPDX-License-Identifier: MIT */
/* The workloads. The seed and an operation's number fix what it does. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include "bench/nearpm/maps/map.h"

struct run {
	const struct workload *workload;
	ref root;
	uint64_t operations;
};

struct workload {
	const char *name;
	uint64_t usual_operations;
	size_t bytes_per_operation; /* of pool, at most */
	size_t fixed_bytes;
	/* Makes its own transactions. May be NULL. */
	void (*prepare)(const struct run *run);
	/* In a transaction. */
	void (*operate)(const struct run *run, uint64_t number);
	/* Ends the program unless the store holds just what @done operations leave. Gives its objects. */
	uint64_t (*verify)(const struct run *run, uint64_t done);
	const struct map_ops *map;
};

extern const struct workload btree_work, bplustree_work, rbtree_work, skiplist_work, hashmap_work;
extern const struct workload ycsb_work, tpcc_work, tatp_work;
extern const struct workload list_work, bst_work, swap_work;

/* The five maps, then the rest of the NearPM paper's, then those of the pool patterns. */
#define MAP_WORKLOADS 5
#define NEARPM_WORKLOADS 8
#define WORKLOADS 11
extern const struct workload *const workloads[WORKLOADS];

/* The key that operation @number of a map's workload puts. */
uint64_t map_key(const struct run *run, uint64_t number);

/* Makes a new store and prepares the workload in it. */
struct run run_start(const struct workload *workload, const struct store_ops *ops,
		     uint64_t operations);
/* Gives the time that they took, in ns. */
double run_operations(const struct run *run, uint64_t first, uint64_t end);
void run_verify(const struct run *run, uint64_t done);
/* Verifies, and removes the store. */
void run_finish(const struct run *run);

#endif /* BENCH_WORKLOAD_H */
