/* SPDX-License-Identifier: MIT */
/* The pools that are open. A PMEMobjpool * is the address of one, as pmemobj_direct() needs. */
#ifndef NVDC_PMEMOBJ_POOLS_H
#define NVDC_PMEMOBJ_POOLS_H

#define PMEMOBJ_DIRECT_NON_INLINE
#include <libpmemobj.h>
#include <limits.h>

#include "nearpm/heap/heap.h"

#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

/*
 * The first logs are for atomic calls, which wait for nothing while they hold one. So one inside
 * a transaction cannot deadlock, and recovery, which goes in order, undoes it first.
 */
#define ATOMIC_LOGS 16

#define CLASS_IDS 255
#define MAX_ARENAS 65535

/* What pmemobj_ctl_set() can change in one pool. Its lock covers those changes. */
struct settings {
	pthread_mutex_t lock;
	int skip_expensive_checks;
	int verify_user_buffers;
	int alloc_pattern;
	int stats;
	long long cache_size;
	long long granularity;
	unsigned int arenas;
	unsigned int max_arenas;
	u8 manual_arenas[MAX_ARENAS / 8 + 1];
	struct pobj_alloc_class_desc classes[CLASS_IDS]; /* unit_size is stored last */
};

struct obj_pool {
	char *base;
	u64 size;
	u64 uuid;
	u64 run; /* even, not 0, and new at each open: it tells a live lock from a stale one */
	struct heap *heap;
	struct turns *turns; /* see owner.h */
	u32 turn; /* this process's latest, which may be over */
	u32 turn_seen; /* the one that @heap and @root know of */
	void *user_data;
	pthread_mutex_t root_lock; /* recursive, for constructors */
	u64 root; /* as in its oid */
	u64 root_size; /* stored after @root */
	void (*free)(void *pointer);
	struct settings settings;
};

void pools_add(struct obj_pool *pool);
void pools_remove(const struct obj_pool *pool);
/* The caller keeps other changes out. */
void pools_for_each(void (*visit)(struct obj_pool *pool));

/* These give NULL, and no message, if there is none. */
struct obj_pool *pool_around(const void *address);
struct obj_pool *pool_with_uuid(u64 uuid);
/* Ends the program if @pop is not open. */
struct obj_pool *pool_of(const PMEMobjpool *pop);

/* For misuse that a call has no way to report. */
_Noreturn void obj_fatal(const char *format, ...) __attribute__((cold, format(printf, 1, 2)));

static inline PMEMobjpool *pop_of(const struct obj_pool *pool)
{
	return (PMEMobjpool *)pool->base;
}

static inline PMEMoid oid_at(const struct obj_pool *pool, u64 offset)
{
	return offset ? (PMEMoid){ pool->uuid, offset } : OID_NULL;
}

static inline u64 offset_in(const struct obj_pool *pool, const void *address)
{
	return (uintptr_t)address - (uintptr_t)pool->base;
}

/* The errno that libpmemobj has for one of libnearpm's errors. */
static inline int obj_errno(int err)
{
	return err == -ENOSPC ? ENOMEM : -err;
}

/* Gives 0, or sets errno and gives -1. */
static inline int obj_result(int err)
{
	if (err)
		errno = obj_errno(err);
	return err ? -1 : 0;
}

static inline int check_flags(u64 flags, u64 valid)
{
	return flags & ~valid ?
		       pm_fail(-EINVAL, "unknown flags %#jx", (uintmax_t)(flags & ~valid)) :
		       0;
}

#endif /* NVDC_PMEMOBJ_POOLS_H */
