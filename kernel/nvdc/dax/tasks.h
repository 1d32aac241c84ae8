/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The DAX operations that each task has open, and the leases that they hold.
 *
 * ->direct_access() hands out an address, and the kernel never says when it has
 * finished with it. So the lease belongs to the operation that asked, and ends with it.
 */
#ifndef NVDC_TASKS_H
#define NVDC_TASKS_H

#include <linux/hashtable.h>
#include <linux/mempool.h>

#include "nvdc/dax/direct_io.h"
#include "nvdc/dax/turns.h"

#define NVDC_TASK_HASH_BITS 10

enum nvdc_lease_role {
	NVDC_LEASE_TARGET,
	NVDC_LEASE_SOURCE, /* the old block in a copy on write, or the other in a comparison */
	NVDC_LEASE_ROLES
};

/* Flags in the low bits of a lease. */
#define NVDC_LEASE_WRITES 1ul
#define NVDC_LEASE_TURN 2ul
#define NVDC_LEASE_SUSPECT 4ul /* it may have outlived its operation */
#define NVDC_LEASE_FLAGS 7ul

/* Only its task changes an operation, except that anyone may end a stale lease. */
struct nvdc_op {
	bool open;
	bool quick; /* open and innermost, with no source: a hit needs no more than a lease */
	bool writes;
	bool zeroes;
	bool transfers; /* it is a read() or a write(), which can stop after any page */
	bool may_fault; /* on a user's buffer */
	bool compares; /* two extents, for dedupe */
	bool bounced; /* it reads from its task's own page, and has no lease */
	bool cut; /* its extent is shorter than the file system believes */
	bool syncing; /* a MAP_SYNC fault that has yet to map its page */
	/* The device pages that it may still ask for, in ascending order. */
	u64 next_page;
	u64 end_page;
	u64 source_page; /* or NVDC_NO_PAGE */
	loff_t copy_end; /* of the blocks that are set aside for copy on write, or 0 */
	struct iomap_iter *iter; /* on its task's stack */
	struct address_space *mapping;
	pgoff_t index;
	unsigned long leases[NVDC_LEASE_ROLES]; /* a slot's address with flags, or 0 */
};

/*
 * A read() or write() can fault on its buffer. That may be a fault on the device, or on a stacked
 * file system that reads its own file there.
 */
struct nvdc_task {
	struct hlist_node hash;
	const struct task_struct *task;
	struct dax_device *device;
	struct nvdc_tasks *tasks;
	struct nvdc_op io;
	struct nvdc_op fault;
	struct nvdc_op nested_io;
	struct nvdc_pinner pinner;
	void *bounce; /* a page, once it has needed one */
	struct rcu_head rcu;
};

struct nvdc_tasks {
	struct nvdc_cache *cache;
	struct nvdc_files *files;
	struct nvdc_turns turns;
	mempool_t *records;
	struct delayed_work reaper;
	struct dax_device *unused_dax;
	spinlock_t lock; /* for changes to the rest; tasks are freed in softirq context */
	u32 count;
	DECLARE_HASHTABLE(table, NVDC_TASK_HASH_BITS);
};

int nvdc_tasks_init(struct nvdc_tasks *tasks, struct nvdc_mappings *mappings);
void nvdc_tasks_exit(struct nvdc_tasks *tasks);

/* These do not sleep. A record lasts as long as its task; NULL means there is none. */
struct nvdc_task *nvdc_task_for_current(struct nvdc_tasks *tasks);
void nvdc_task_forget(struct nvdc_tasks *tasks, const struct task_struct *task);

/* The record that this CPU last used, of any device, or NULL. Read it under RCU. */
DECLARE_PER_CPU(struct nvdc_task *, nvdc_recent_task);

/* A short cut to the record that nvdc_task_for_current() gave. NULL says nothing. */
static __always_inline struct nvdc_task *nvdc_task_recent(const struct dax_device *device)
{
	struct nvdc_task *record;

	rcu_read_lock_sched();
	record = __this_cpu_read(nvdc_recent_task);
	if (unlikely(!record || record->task != current || record->device != device)) {
		rcu_read_unlock_sched();
		return NULL;
	}
	rcu_read_unlock_sched();
	return record;
}

static __always_inline struct nvdc_task *nvdc_task_find(struct nvdc_tasks *tasks,
							const struct task_struct *task)
{
	struct nvdc_task *record;

	/* Where RCU is preemptible, rcu_read_lock() would be two calls. */
	rcu_read_lock_sched();
	hash_for_each_possible_rcu(tasks->table, record, hash, (unsigned long)task)
		if (likely(record->task == task))
			break;
	rcu_read_unlock_sched();
	return record;
}

static inline struct nvdc_slot *nvdc_op_slot(const struct nvdc_op *op, enum nvdc_lease_role role)
{
	return (struct nvdc_slot *)(READ_ONCE(op->leases[role]) & ~NVDC_LEASE_FLAGS);
}

static __always_inline void nvdc_lease_end(struct nvdc_tasks *tasks, unsigned long lease)
{
	struct nvdc_slot *slot = (struct nvdc_slot *)(lease & ~NVDC_LEASE_FLAGS);

	if (!slot)
		return;
	if (lease & NVDC_LEASE_WRITES)
		nvdc_slot_did_write(tasks->cache, slot);
	nvdc_slot_release(slot);
	if (unlikely(lease & NVDC_LEASE_TURN))
		nvdc_turn_end(&tasks->turns);
}

static __always_inline void nvdc_op_drop(struct nvdc_tasks *tasks, struct nvdc_op *op,
					 enum nvdc_lease_role role)
{
	/* The exchange keeps the reaper from ending the same lease. */
	if (READ_ONCE(op->leases[role]))
		nvdc_lease_end(tasks, xchg(&op->leases[role], 0));
}

/* Gives the operation the caller's lease on @slot. It has none in that role. */
static inline void nvdc_op_hold(struct nvdc_op *op, enum nvdc_lease_role role,
				struct nvdc_slot *slot, unsigned long flags)
{
	/* The reaper reads the operation's fields after the lease. */
	smp_store_release(&op->leases[role], (unsigned long)slot | flags);
}

static __always_inline void nvdc_op_close(struct nvdc_tasks *tasks, struct nvdc_op *op)
{
	nvdc_op_drop(tasks, op, NVDC_LEASE_TARGET);
	nvdc_op_drop(tasks, op, NVDC_LEASE_SOURCE);
	op->open = op->quick = op->compares = op->bounced = false;
	WRITE_ONCE(op->syncing, false);
}

/* Looks soon for leases whose operation ended without notice. */
void nvdc_tasks_check_leases(struct nvdc_tasks *tasks);

#endif /* NVDC_TASKS_H */
