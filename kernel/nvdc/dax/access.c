// SPDX-License-Identifier: GPL-2.0
/*
 * Gives file systems the address of a page, one page at a time, under a lease
 * that belongs to the caller's open operation. A request that fits no open
 * operation is refused, since nothing would say when its slot could be reused.
 */
#include "compat.h"
#include "nvdc/base/log.h"
#include "nvdc/base/trace.h"
#include "nvdc/cache/lease.h"
#include "nvdc/cache/zero.h"
#include "nvdc/dax/access.h"
#include "nvdc/dax/dax.h"
#include "nvdc/dax/shared.h"

/*
 * ext4 ignores a failure to zero the end of a file. A source is asked for after the target has
 * been changed or entered in the file. Neither may fail for lack of time.
 */
static const struct nvdc_caller steadfast = { .dax = true, .patience = NVDC_FOREVER };

static struct nvdc_slot *lease_for_fault(struct nvdc_dax *dax, struct nvdc_task *task, u64 page,
					 enum nvdc_lease_role role, bool maps)
{
	const struct nvdc_op *op = &task->fault;
	struct nvdc_cache *cache = dax->cache;
	struct nvdc_caller caller = steadfast;
	struct nvdc_slot *slot;
	int err;

	caller.faulting = op->mapping;
	if (role == NVDC_LEASE_TARGET) {
		/* A copy that fails frees its block, which a write() may be copying to as well. */
		caller.killable = op->source_page == NVDC_NO_PAGE;
		caller.patience = nvdc_pinner_patience(&task->pinner, cache);
	}
	if (!maps)
		return nvdc_cache_lease(cache, page, &caller);
	err = nvdc_file_faulted(&dax->files, op->mapping);
	if (err)
		return ERR_PTR(err);

	slot = nvdc_mappings_lease(&dax->mappings, page, &caller, op->index);
	nvdc_waiters_check_later(&dax->waiters);
	nvdc_pinner_waited(&task->pinner, caller.patience, slot);
	return slot;
}

static bool can_bounce(struct nvdc_task *task)
{
	if (!task->bounce)
		task->bounce = (void *)__get_free_page(GFP_NOFS | __GFP_NOWARN);
	return task->bounce;
}

static struct nvdc_slot *lease_for_io(struct nvdc_dax *dax, struct nvdc_task *task,
				      struct nvdc_op *op, u64 page, enum nvdc_lease_role role,
				      unsigned long *flags)
{
	static const struct nvdc_caller caller = { .dax = true,
						   .killable = true,
						   .patience = NVDC_PATIENCE };
	struct nvdc_turns *turns = &dax->tasks.turns;
	struct nvdc_cache *cache = dax->cache;
	struct nvdc_slot *slot;

	if (op->zeroes || role == NVDC_LEASE_SOURCE)
		return nvdc_cache_lease(cache, page, &steadfast);
	/* A kernel thread, such as a loop device's, has no buffer that could fault. */
	if (!op->may_fault || !current->mm || !nvdc_turns_are_needed(turns, cache))
		return nvdc_cache_lease(cache, page, &caller);

	if (!nvdc_turn_try(turns)) {
		op->bounced = !op->writes && can_bounce(task);
		if (op->bounced) {
			op->quick = false;
			return nvdc_cache_lease(cache, page, &caller);
		}
		if (nvdc_turn_wait(turns, &caller))
			return ERR_PTR(-EINTR);
	}
	slot = nvdc_cache_lease(cache, page, &caller);
	if (IS_ERR(slot))
		nvdc_turn_end(turns);
	*flags |= NVDC_LEASE_TURN;
	return slot;
}

/* Works out what the operation wants @page for. */
static int role_of(struct nvdc_op *op, u64 page)
{
	if (page >= op->next_page && page < op->end_page) {
		op->next_page = page + 1;
		return NVDC_LEASE_TARGET;
	}
	return page == op->source_page ? NVDC_LEASE_SOURCE : -EOPNOTSUPP;
}

static struct nvdc_op *innermost_op(struct nvdc_task *task)
{
	if (!task)
		return NULL;
	if (task->fault.open)
		return &task->fault;
	if (task->nested_io.open)
		return &task->nested_io;
	return task->io.open ? &task->io : NULL;
}

/* The file system has already acted as if the page would be there. */
static int fail(struct nvdc_task *task, struct nvdc_op *op, int error)
{
	nvdc_copy_uncut(op);
	/* It may have filled a hole, which others would go on seeing as zeros. */
	if (op == &task->fault && op->writes)
		unmap_mapping_pages(op->mapping, op->index, 1, false);
	return error;
}

static __always_inline int may_write(struct nvdc_cache *cache, const struct nvdc_op *op,
				     struct nvdc_slot *slot)
{
	return op->writes && !op->zeroes ? nvdc_slot_may_write(cache, slot, NVDC_DAX_RESERVE) : 0;
}

static __always_inline void hand_over(struct nvdc_cache *cache, struct nvdc_op *op,
				      enum nvdc_lease_role role, struct nvdc_slot *slot,
				      unsigned long flags)
{
	const bool writes = op->writes && role == NVDC_LEASE_TARGET;

	trace_nvdc_access(cache->stats, slot->page, writes);
	if (writes)
		nvdc_slot_will_write(cache, slot);
	nvdc_op_hold(op, role, slot, flags | (writes ? NVDC_LEASE_WRITES : 0));
}

static noinline long access_in_general(struct dax_device *device, pgoff_t page, long count,
				       enum dax_access_mode mode, void **address,
				       compat_dax_pfn_t *pfn)
{
	struct nvdc_dax *dax = dax_get_private(device);
	struct nvdc_cache *cache = dax->cache;
	struct nvdc_task *task = nvdc_task_recent(device) ?: nvdc_task_for_current(&dax->tasks);
	struct nvdc_op *op = innermost_op(task);
	struct nvdc_slot *slot;
	unsigned long flags = 0;
	int role, err;

	if (pfn && count > 1)
		return -ERANGE;
	if (mode != DAX_ACCESS || page >= cache->controller->media->pages)
		return -EIO;
	if (!op) {
		pr_warn_once(
			"DAX works only for a file system directly on the device or a partition of it\n");
		return -EOPNOTSUPP;
	}
	role = role_of(op, page);
	if (role < 0)
		return fail(task, op, role);
	if (op->copy_end && op->transfers && role == NVDC_LEASE_TARGET) {
		/* Only a killed write() has the whole extent, and it must not copy that. */
		if (!op->cut)
			return -EINTR;
		/* It has read the length by now, and we would not hear of a bad buffer in time. */
		nvdc_copy_uncut(op);
	}

	/* It has finished with the page before this one. */
	nvdc_op_drop(&dax->tasks, op, role);
	op->bounced = false;
	if (op == &task->fault)
		slot = lease_for_fault(dax, task, page, role, pfn);
	else
		slot = lease_for_io(dax, task, op, page, role, &flags);
	if (IS_ERR(slot))
		return fail(task, op, PTR_ERR(slot));
	err = role == NVDC_LEASE_TARGET ? may_write(cache, op, slot) : 0;
	if (err) {
		nvdc_lease_end(&dax->tasks, (unsigned long)slot | flags);
		return fail(task, op, err);
	}

	hand_over(cache, op, role, slot, flags);
	if (op->copy_end)
		nvdc_copy_fill(cache, op, role);
	if (op->bounced) {
		copy_page(task->bounce, slot->data);
		nvdc_op_drop(&dax->tasks, op, role);
	}
	if (address)
		*address = op->bounced ? task->bounce : slot->data;
	if (pfn)
		*pfn = compat_dax_pfn(nvdc_slot_pfn(slot));
	return 1;
}

static long access_next_page(struct nvdc_task *task, pgoff_t page, void **address);

/* What a quick hit may need beyond its lease. */
static noinline long end_hit_in_general(struct nvdc_cache *cache, struct nvdc_op *op,
					struct nvdc_slot *slot)
{
	nvdc_slot_touch(cache, slot);
	if (may_write(cache, op, slot)) {
		nvdc_slot_release(slot);
		return -ENOSPC;
	}
	hand_over(cache, op, NVDC_LEASE_TARGET, slot, 0);
	return 1;
}

/*
 * Serves a read() or write() that hits, and passes the rest on. It makes only tail calls, and so
 * saves few registers. Only a fault asks for a frame.
 */
static long nvdc_direct_access(struct dax_device *device, pgoff_t page, long count,
			       enum dax_access_mode mode, void **address, compat_dax_pfn_t *pfn)
{
	struct nvdc_task *task = nvdc_task_recent(device);
	struct nvdc_cache *cache;
	struct nvdc_slot *slot;
	struct nvdc_op *op;

	if (unlikely(!task || pfn || mode != DAX_ACCESS))
		return access_in_general(device, page, count, mode, address, pfn);
	op = &task->io;
	cache = task->tasks->cache;
	if (unlikely(!op->quick || page != op->next_page || page >= op->end_page ||
		     nvdc_turns_are_needed(&task->tasks->turns, cache)))
		goto in_general;
	if (unlikely(READ_ONCE(op->leases[NVDC_LEASE_TARGET])))
		return access_next_page(task, page, address);
	slot = nvdc_cache_try_lease(cache, page);
	if (unlikely(!slot))
		goto in_general;

	*address = slot->data;
	op->next_page++;
	if (unlikely(cache->policy->touch || trace_nvdc_access_enabled() ||
		     (op->writes && (cache->unflushed || !nvdc_slot_is_dirty(cache, slot)))))
		return end_hit_in_general(cache, op, slot);
	nvdc_op_hold(op, NVDC_LEASE_TARGET, slot, op->writes ? NVDC_LEASE_WRITES : 0);
	return 1;

in_general:
	return access_in_general(task->device, page, 1, DAX_ACCESS, address, NULL);
}

static noinline long access_next_page(struct nvdc_task *task, pgoff_t page, void **address)
{
	nvdc_op_drop(task->tasks, &task->io, NVDC_LEASE_TARGET);
	return nvdc_direct_access(task->device, page, 1, DAX_ACCESS, address, NULL);
}

static int nvdc_zero_page_range(struct dax_device *device, pgoff_t page, size_t count)
{
	struct nvdc_dax *dax = dax_get_private(device);
	struct nvdc_cache *cache = dax->cache;
	struct nvdc_task *task = nvdc_task_find(&dax->tasks, current);
	struct nvdc_op *op = innermost_op(task);
	int err = -EIO;

	if (page + count <= cache->controller->media->pages)
		err = nvdc_cache_zero(cache, page, count);
	return err && op ? fail(task, op, err) : err;
}

const struct dax_operations nvdc_dax_ops = {
	.direct_access = nvdc_direct_access,
	.zero_page_range = nvdc_zero_page_range,
};
