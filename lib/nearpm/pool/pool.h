/* SPDX-License-Identifier: MIT */
/* An open pool: its mapping, its layout and its place on a device. */
#ifndef NEARPM_POOL_H
#define NEARPM_POOL_H

#include <nearpm.h>

#include "common/error.h"
#include "common/guard.h"
#include "common/mapping.h"
#include "nearpm/devices/device.h"

/* The parts of a pool's data, after the spare frames with which it starts. */
struct pool_layout {
	u32 shadow_pages; /* spare frames for each log */
	u64 epochs;
	u64 spares;
	u64 table;
	u64 user;
};

/* Only @failed changes while a pool is open. */
struct pool {
	int id;
	u32 more_ids; /* those after it, into which the ids of a large heap's objects run on */
	bool failed; /* a log may differ from its copy, until the next open */
	struct pm_mapping mapping;
	struct binding binding;
	u32 version; /* of its format */
	struct pool_layout layout;
	bool is_heap;
	bool has_label; /* it is a heap of libnearpm-pmemobj, which alone may change it */
	void (*withdraw)(const struct pool *pool); /* see registry_add() */
	struct pool *next_inherited;
	/* The layers above keep their state behind these. */
	struct log_set *logs;
	struct heap *heap; /* once it has started */
};

static inline const struct nearpm_geometry *pool_geometry(const struct pool *pool)
{
	return &pool->binding.target.geometry;
}

static inline bool pool_has_id(const struct pool *pool, u32 id)
{
	return id - pool->id <= pool->more_ids;
}

static inline void *pool_at(const struct pool *pool, u64 offset)
{
	return pool->mapping.base + offset;
}

static inline u32 pool_piece_size(const struct pool *pool, u64 offset, u64 size)
{
	return nearpm_piece_size(&pool->binding.device->options.setup, offset, size);
}

static inline int pool_check_sound(const struct pool *pool)
{
	if (READ_ONCE(pool->failed))
		return pm_fail(-EIO, "pool %d failed earlier: close it and open it again",
			       pool->id);
	return 0;
}

/* Runs @function, and turns its fault on the pool into -EFAULT. */
static inline int pool_guard(const struct pool *pool, int (*function)(void *argument),
			     void *argument)
{
	return pm_guard_run(pool->mapping.base, pool->mapping.size, function, argument);
}

#endif /* NEARPM_POOL_H */
