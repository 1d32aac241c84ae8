/* SPDX-License-Identifier: MIT */
/*
 * An open pool, and the parts of the library that work on one.
 * Functions that return int give a negative errno, and record a message.
 */
#ifndef NEARPM_POOL_H
#define NEARPM_POOL_H

#include <nearpm.h>

#include "common/error.h"
#include "common/mapping.h"
#include "nearpm/logs/log.h"

/* The two entries that switch a page. */
#define POOL_SWITCH_BYTES (2 * NEARPM_LINE)

/* The parts of a pool's data, after the spare frames with which it starts. */
struct pool_layout {
	u32 shadow_pages; /* spare frames for each log */
	u64 epochs;
	u64 spares;
	u64 table;
	u64 user;
};

/* Only @failed, @shadowed and the logs change while a pool is open. */
struct pool {
	int id;
	bool failed; /* a log may differ from its copy, until the next open */
	struct pm_mapping mapping;
	struct binding binding;
	u32 version; /* of its format */
	struct pool_layout layout;
	bool is_heap;
	struct heap *heap; /* once it has started */
	struct log *logs;
	bool *shadowed; /* for each page, once any has been */
	u64 rolled_back;
	u64 replayed;
	struct pool *next_inherited;
};

static inline const struct nearpm_geometry *pool_geometry(const struct pool *pool)
{
	return &pool->binding.target.geometry;
}

static inline void *pool_at(const struct pool *pool, u64 offset)
{
	return pool->mapping.base + offset;
}

static inline u32 pool_piece_size(const struct pool *pool, u64 offset, u64 size)
{
	return nearpm_piece_size(&pool->binding.device->options.setup, offset, size);
}

static inline enum route log_route(const struct call *call, u64 bytes)
{
	return call->async || bytes >= call->pool->binding.device->options.offload ? ROUTE_UNITS :
										     ROUTE_CPU;
}

static inline int pool_not_open(int pool_id)
{
	pm_fail(-EBADF, "pool %d is not open in this process", pool_id);
	return -EBADF;
}

/* format.c: the pool file's header */
int format_plan(struct pool *pool, size_t size, const struct nearpm_pool_opts *opts);
/* Into a file of zeros that has no name yet. */
int format_write(void *base, void *planned_pool);
int format_read(struct pool *pool, const char *path);

/* recover.c */
int pool_recover(struct pool *pool, const char *path);

/* registry.c: the process's device and open pools. Only the lookup needs no lock. */
struct pool *registry_find(int pool_id);
/* Its holder cannot be cancelled, and fork() waits for it. */
void registry_lock(void);
void registry_unlock(void);
/* The device for pools on @node, which it opens if need be. */
int registry_device(int node, struct device **device);
/* Another of the same kind, for the caller alone. These two take the lock themselves. */
int registry_open_device(int node, struct device **device);
void registry_close_device(struct device *device, bool inherited);
int registry_admit(int pool_id, const char *path);
void registry_for_each(void (*visit)(const struct pool *pool));
void registry_add(struct pool *pool);
void registry_remove(const struct pool *pool);

#endif /* NEARPM_POOL_H */
