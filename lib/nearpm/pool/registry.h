/* SPDX-License-Identifier: MIT */
/* The process's devices and open pools. */
#ifndef NEARPM_REGISTRY_H
#define NEARPM_REGISTRY_H

#include "nearpm/pool/pool.h"

/* This needs no lock. It gives NULL for a pool that is not open. */
struct pool *registry_find(int pool_id);
/* The same for any of a pool's ids. */
struct pool *registry_find_owner(u32 id);

/* As registry_find(), and it records why. */
static inline struct pool *registry_get(int pool_id)
{
	struct pool *pool = registry_find(pool_id);

	if (!pool)
		pm_fail(-EBADF, "pool %d is not open in this process", pool_id);
	return pool;
}

/* Its holder cannot be cancelled, and fork() waits for it. */
void registry_lock(void);
void registry_unlock(void);
/* The device for pools on @node, which it opens if need be. */
int registry_device(int node, struct device **device);
/* Another of the same kind, for the caller alone. These two take the lock themselves. */
int registry_open_device(int node, struct device **device);
void registry_close_device(struct device *device, bool inherited);
/* One of its ids that an open pool has too, or 0. */
u32 registry_taken_id(const struct pool *pool);
int registry_admit(const struct pool *pool, const char *path);
void registry_for_each(void (*visit)(const struct pool *pool));
/* @withdraw is called just before the pool leaves, also in a child of fork(), which may add it again. */
void registry_add(struct pool *pool, void (*withdraw)(const struct pool *pool));
void registry_remove(const struct pool *pool);

#endif /* NEARPM_REGISTRY_H */
