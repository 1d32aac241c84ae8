/* SPDX-License-Identifier: MIT */
/* Which process may change a pool: the one that opened it, or a child that has outlived its use there. */
#ifndef NVDC_PMEMOBJ_OWNER_H
#define NVDC_PMEMOBJ_OWNER_H

#include "pmemobj/pools.h"

/* Covers opening and closing. It is taken before the registry's, also by fork(). */
void owner_lock(void);
void owner_unlock(void);

/* For a @pool that has its base and its size, and a @heap that has just been opened there. */
int owner_start(struct obj_pool *pool, struct heap *heap);
/* So that a child can open it again. */
void owner_note_file(struct obj_pool *pool, const char *path);

#endif /* NVDC_PMEMOBJ_OWNER_H */
