// SPDX-License-Identifier: GPL-2.0
/*
 * The table of tasks that have used the device through DAX, and the reaper of
 * leases that an error path in the kernel left without a closing event.
 */
#include <linux/dax.h>
#include <linux/slab.h>

#include "nvdc/dax/tasks.h"

#define RESERVED_RECORDS 256
#define REAP_DELAY (HZ / 4)

DEFINE_PER_CPU(struct nvdc_task *, nvdc_recent_task);

static struct nvdc_task *add_current(struct nvdc_tasks *tasks)
{
	struct nvdc_task *record = mempool_alloc(tasks->records, GFP_ATOMIC);
	unsigned long irq;

	if (!record)
		return NULL;

	*record = (struct nvdc_task){ .task = current,
				      .device = tasks->files->dax_device,
				      .tasks = tasks };
	spin_lock_irqsave(&tasks->lock, irq);
	hash_add_rcu(tasks->table, &record->hash, (unsigned long)current);
	nvdc_turns_expect(&tasks->turns, ++tasks->count);
	spin_unlock_irqrestore(&tasks->lock, irq);
	return record;
}

struct nvdc_task *nvdc_task_for_current(struct nvdc_tasks *tasks)
{
	struct nvdc_task *record = nvdc_task_find(tasks, current) ?: add_current(tasks);

	if (record)
		this_cpu_write(nvdc_recent_task, record);
	return record;
}

static void free_record(struct rcu_head *rcu)
{
	struct nvdc_task *record = container_of(rcu, struct nvdc_task, rcu);

	free_page((unsigned long)record->bounce);
	mempool_free(record, record->tasks->records);
}

static void remove_record(struct nvdc_tasks *tasks, struct nvdc_task *record)
{
	unsigned long irq;
	int cpu;

	/* Only its own task makes it recent, and that has gone or has no more use for the device. */
	for_each_possible_cpu(cpu)
		if (READ_ONCE(per_cpu(nvdc_recent_task, cpu)) == record)
			cmpxchg(per_cpu_ptr(&nvdc_recent_task, cpu), record, NULL);
	nvdc_op_close(tasks, &record->io);
	nvdc_op_close(tasks, &record->fault);
	nvdc_op_close(tasks, &record->nested_io);
	spin_lock_irqsave(&tasks->lock, irq);
	hash_del_rcu(&record->hash);
	nvdc_turns_expect(&tasks->turns, --tasks->count);
	spin_unlock_irqrestore(&tasks->lock, irq);
	call_rcu(&record->rcu, free_record);
}

void nvdc_task_forget(struct nvdc_tasks *tasks, const struct task_struct *task)
{
	struct nvdc_task *record = nvdc_task_find(tasks, task);

	if (record)
		remove_record(tasks, record);
}

/* A new lease never has the mark, so one that still has it later is the same lease. */
static bool suspect_leases(struct nvdc_op *op)
{
	bool any = false;
	int role;

	for (role = 0; role < NVDC_LEASE_ROLES; role++) {
		unsigned long lease = READ_ONCE(op->leases[role]);

		any |= lease &&
		       cmpxchg(&op->leases[role], lease, lease | NVDC_LEASE_SUSPECT) == lease;
	}
	return any;
}

static void end_suspect_leases(struct nvdc_tasks *tasks, struct nvdc_op *op)
{
	int role;

	for (role = 0; role < NVDC_LEASE_ROLES; role++) {
		unsigned long lease = READ_ONCE(op->leases[role]);

		if (lease & NVDC_LEASE_SUSPECT && cmpxchg(&op->leases[role], lease, 0) == lease) {
			nvdc_lease_end(tasks, lease);
			nvdc_stat_inc(tasks->cache->stats, stale_leases);
		}
	}
}

static void reap(struct work_struct *work)
{
	struct nvdc_tasks *tasks = container_of(work, struct nvdc_tasks, reaper.work);
	struct nvdc_task *record;
	bool any_io = false;
	int bucket;

	rcu_read_lock();
	hash_for_each_rcu(tasks->table, bucket, record, hash) {
		struct nvdc_op *fault = &record->fault;

		any_io |= suspect_leases(&record->io);
		any_io |= suspect_leases(&record->nested_io);
		/* A MAP_SYNC fault whose fsync fails just returns. */
		if (suspect_leases(fault) && READ_ONCE(fault->syncing) &&
		    !nvdc_file_may_be_faulting(tasks->files, READ_ONCE(fault->mapping)))
			end_suspect_leases(tasks, fault);
	}
	rcu_read_unlock();
	if (!any_io)
		return;

	/*
	 * Reads and writes use an address only within the dax_read_lock() that they got
	 * it in. Killing a DAX device, any device, waits for all of those to end.
	 */
	kill_dax(tasks->unused_dax);

	rcu_read_lock();
	hash_for_each_rcu(tasks->table, bucket, record, hash) {
		end_suspect_leases(tasks, &record->io);
		end_suspect_leases(tasks, &record->nested_io);
	}
	rcu_read_unlock();
}

void nvdc_tasks_check_leases(struct nvdc_tasks *tasks)
{
	queue_delayed_work(system_long_wq, &tasks->reaper, REAP_DELAY);
}

int nvdc_tasks_init(struct nvdc_tasks *tasks, struct nvdc_mappings *mappings)
{
	BUILD_BUG_ON(__alignof__(struct nvdc_slot) <= NVDC_LEASE_FLAGS);

	tasks->cache = mappings->cache;
	tasks->files = mappings->files;
	nvdc_turns_init(&tasks->turns, mappings);
	INIT_DELAYED_WORK(&tasks->reaper, reap);
	spin_lock_init(&tasks->lock);
	tasks->records = mempool_create_kmalloc_pool(RESERVED_RECORDS, sizeof(struct nvdc_task));
	if (!tasks->records)
		return -ENOMEM;

	tasks->unused_dax = alloc_dax(NULL, NULL);
	if (IS_ERR(tasks->unused_dax))
		mempool_destroy(tasks->records);
	return PTR_ERR_OR_ZERO(tasks->unused_dax);
}

void nvdc_tasks_exit(struct nvdc_tasks *tasks)
{
	struct nvdc_task *record;
	struct hlist_node *next;
	int bucket;

	cancel_delayed_work_sync(&tasks->reaper);
	kill_dax(tasks->unused_dax);
	put_dax(tasks->unused_dax);

	hash_for_each_safe(tasks->table, bucket, next, record, hash)
		remove_record(tasks, record);
	rcu_barrier();
	mempool_destroy(tasks->records);
}
