// SPDX-License-Identifier: GPL-2.0
/*
 * The table of tasks that have used the device through DAX, and the reaper of
 * leases that an error path in the kernel left without a closing event.
 */
#include <linux/dax.h>
#include <linux/mempool.h>
#include <linux/slab.h>

#include "nvdc/dax/files.h"
#include "nvdc/base/stats.h"
#include "nvdc/dax/tasks.h"
#include "nvdc/dax/turns.h"

#define RESERVED_RECORDS 256
#define REAP_DELAY (HZ / 4)

DEFINE_HASHTABLE(nvdc_tasks, NVDC_TASK_HASH_BITS);
static DEFINE_SPINLOCK(tasks_lock); /* tasks are freed in softirq context */
static u32 task_count;
static mempool_t *records;
static struct nvdc_cache *cache;
static struct dax_device *unused_dax;

static void reap(struct work_struct *work);
static DECLARE_DELAYED_WORK(reaper, reap);

struct nvdc_task *nvdc_task_add_current(void)
{
	struct nvdc_task *record = mempool_alloc(records, GFP_ATOMIC);
	unsigned long irq;

	if (!record)
		return NULL;

	*record = (struct nvdc_task){ .task = current };
	spin_lock_irqsave(&tasks_lock, irq);
	hash_add_rcu(nvdc_tasks, &record->hash, (unsigned long)current);
	nvdc_turns_expect(cache, ++task_count);
	spin_unlock_irqrestore(&tasks_lock, irq);
	return record;
}

void nvdc_lease_end(unsigned long lease)
{
	struct nvdc_slot *slot = (struct nvdc_slot *)(lease & ~NVDC_LEASE_FLAGS);

	if (!slot)
		return;
	if (lease & NVDC_LEASE_WRITES)
		nvdc_slot_did_write(cache, slot);
	nvdc_slot_release(slot);
	if (lease & NVDC_LEASE_TURN)
		nvdc_turn_end(cache);
}

static void free_record(struct rcu_head *rcu)
{
	struct nvdc_task *record = container_of(rcu, struct nvdc_task, rcu);

	free_page((unsigned long)record->bounce);
	mempool_free(record, records);
}

static void remove_record(struct nvdc_task *record)
{
	unsigned long irq;

	nvdc_op_close(&record->io);
	nvdc_op_close(&record->fault);
	nvdc_op_close(&record->nested_io);
	spin_lock_irqsave(&tasks_lock, irq);
	hash_del_rcu(&record->hash);
	nvdc_turns_expect(cache, --task_count);
	spin_unlock_irqrestore(&tasks_lock, irq);
	call_rcu(&record->rcu, free_record);
}

void nvdc_task_forget(const struct task_struct *task)
{
	struct nvdc_task *record = nvdc_task_find(task);

	if (record)
		remove_record(record);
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

static void end_suspect_leases(struct nvdc_op *op)
{
	int role;

	for (role = 0; role < NVDC_LEASE_ROLES; role++) {
		unsigned long lease = READ_ONCE(op->leases[role]);

		if (lease & NVDC_LEASE_SUSPECT && cmpxchg(&op->leases[role], lease, 0) == lease) {
			nvdc_lease_end(lease);
			nvdc_stat_inc(stale_leases);
		}
	}
}

static void reap(struct work_struct *work)
{
	struct nvdc_task *record;
	bool any_io = false;
	int bucket;

	rcu_read_lock();
	hash_for_each_rcu(nvdc_tasks, bucket, record, hash) {
		struct nvdc_op *fault = &record->fault;

		any_io |= suspect_leases(&record->io);
		any_io |= suspect_leases(&record->nested_io);
		/* A MAP_SYNC fault whose fsync fails just returns. */
		if (suspect_leases(fault) && READ_ONCE(fault->syncing) &&
		    !nvdc_file_may_be_faulting(READ_ONCE(fault->mapping)))
			end_suspect_leases(fault);
	}
	rcu_read_unlock();
	if (!any_io)
		return;

	/*
	 * Reads and writes use an address only within the dax_read_lock() that they got
	 * it in. Killing a DAX device, any device, waits for all of those to end.
	 */
	kill_dax(unused_dax);

	rcu_read_lock();
	hash_for_each_rcu(nvdc_tasks, bucket, record, hash) {
		end_suspect_leases(&record->io);
		end_suspect_leases(&record->nested_io);
	}
	rcu_read_unlock();
}

void nvdc_tasks_check_leases(void)
{
	queue_delayed_work(system_long_wq, &reaper, REAP_DELAY);
}

int nvdc_tasks_init(struct nvdc_cache *leased_cache)
{
	BUILD_BUG_ON(__alignof__(struct nvdc_slot) <= NVDC_LEASE_FLAGS);

	cache = leased_cache;
	records = mempool_create_kmalloc_pool(RESERVED_RECORDS, sizeof(struct nvdc_task));
	if (!records)
		return -ENOMEM;

	unused_dax = alloc_dax(NULL, NULL);
	if (IS_ERR(unused_dax))
		mempool_destroy(records);
	return PTR_ERR_OR_ZERO(unused_dax);
}

void nvdc_tasks_exit(void)
{
	struct nvdc_task *record;
	struct hlist_node *next;
	int bucket;

	cancel_delayed_work_sync(&reaper);
	kill_dax(unused_dax);
	put_dax(unused_dax);

	hash_for_each_safe(nvdc_tasks, bucket, next, record, hash)
		remove_record(record);
	rcu_barrier();
	mempool_destroy(records);
}
