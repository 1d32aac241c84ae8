/* SPDX-License-Identifier: MIT */
/*
 * Which process may change a pool. The file's lock keeps out all but the opener and its
 * descendants, and those take turns. A turn can be taken away only while nothing holds it.
 */
#ifndef NVDC_PMEMOBJ_OWNER_H
#define NVDC_PMEMOBJ_OWNER_H

#include "pmemobj/pools.h"

/* Each transaction, atomic call and unpublished reservation has one. They nest. */
struct hold {
	u32 turn;
	u32 lane; /* from 1; with 0 it holds nothing */
};

/* Covers opening, closing and taking a turn. It is taken before the registry's, also by fork(). */
void owner_lock(void);
void owner_unlock(void);

/* For a @pool that has its base, its size and a heap that has just been opened. */
int owner_start(struct obj_pool *pool, bool is_copy);
/* Closes the heap, also if owner_start() has failed. */
void owner_stop(struct obj_pool *pool);

/* Before reading what a change depends on. It gives -EBUSY if another process keeps its turn. */
int owner_hold(struct obj_pool *pool, struct hold *hold);
/* Does nothing the second time, for a hold of zeros, or after owner_hold() has failed. */
void owner_release(const struct obj_pool *pool, struct hold *hold);
/* For a call that only reads: learns what other processes have done, unless one is still at it. */
void owner_catch_up(struct obj_pool *pool);

#endif /* NVDC_PMEMOBJ_OWNER_H */
