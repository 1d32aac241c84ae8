// SPDX-License-Identifier: GPL-2.0
/*
 * Opens and closes each task's DAX operations from tracepoints. The probes run
 * for every file system in the machine, and may not sleep.
 */
#include <linux/iomap.h>
#include <linux/tracepoint.h>

#include "compat.h"
#include "nvdc/base/log.h"
#include "nvdc/dax/dax.h"
#include "nvdc/dax/probes.h"
#include "nvdc/dax/shared.h"

static struct nvdc_tasks *tasks_of(struct nvdc_dax *dax)
{
	return &dax->tasks;
}

static bool is_ours(const struct nvdc_dax *dax, const struct iomap_iter *iter)
{
	return iter->flags & IOMAP_DAX && iter->iomap.dax_dev == dax->device;
}

static __always_inline void open_as(struct nvdc_op *op, struct iomap_iter *iter, unsigned int flags)
{
	op->open = op->quick = true;
	op->writes = flags & (IOMAP_WRITE | IOMAP_ZERO);
	op->zeroes = flags & IOMAP_ZERO;
	op->transfers = op->may_fault = !(flags & (IOMAP_ZERO | IOMAP_UNSHARE));
	op->source_page = NVDC_NO_PAGE;
	op->iter = iter;
}

static void open_op(struct nvdc_op *op, struct iomap_iter *iter)
{
	open_as(op, iter, iter->flags);
	WRITE_ONCE(op->mapping, iter->inode->i_mapping);
}

static __always_inline void bound_op(struct nvdc_op *op, const struct iomap_iter *iter)
{
	op->next_page = nvdc_extent_page(&iter->iomap, iter->pos);
	op->end_page = nvdc_extent_page(&iter->iomap, iter->pos + iomap_length(iter) - 1) + 1;
}

static void open_fault(struct nvdc_tasks *tasks, struct nvdc_task *task, struct iomap_iter *iter)
{
	struct nvdc_op *op = &task->fault;

	task->io.quick = false;
	nvdc_op_close(tasks, op);
	open_op(op, iter);
	op->index = iter->pos >> PAGE_SHIFT;
	if (op->writes && nvdc_extent_is_shared(iter))
		op->source_page = nvdc_extent_page(iomap_iter_srcmap(iter), iter->pos);
	bound_op(op, iter);
}

/* With no source to tell apart, it needs no file, and the extent's end will do for its own. */
static __always_inline void open_plain_io(struct nvdc_op *op, struct iomap_iter *iter,
					  unsigned int flags)
{
	op->end_page = PFN_UP(iter->iomap.addr + iter->iomap.length);
	op->next_page = nvdc_extent_page(&iter->iomap, iter->pos);
	open_as(op, iter, flags);
}

/* An operation that is still open on another iterator has faulted, or is comparing, or is stale. */
static void open_io_in_general(struct nvdc_tasks *tasks, struct nvdc_task *task,
			       struct iomap_iter *iter)
{
	struct nvdc_op *op = &task->io;
	const bool second = op->open && op->iter != iter && op->may_fault;
	const bool nested = second && (op->bounced || nvdc_op_slot(op, NVDC_LEASE_TARGET));
	const bool compares = second && !nested && !op->writes && iter->flags == IOMAP_DAX;
	const u64 first_page = op->next_page;
	bool same_iterator;

	if (nested) {
		op->quick = false;
		op = &task->nested_io;
	}
	same_iterator = op->iter == iter && op->mapping == iter->inode->i_mapping;
	nvdc_op_close(tasks, op);
	open_op(op, iter);
	op->may_fault &= !nested;
	nvdc_copy_cut(op, same_iterator);
	if (compares)
		nvdc_compare_cut(op, first_page);
	bound_op(op, iter);
}

static noinline void open_in_general(struct nvdc_dax *dax, struct iomap_iter *iter)
{
	struct nvdc_task *task;

	/* Huge faults have no closing event here. They get no page, and fall back. */
	if (!is_ours(dax, iter) || (iter->flags & IOMAP_FAULT && iter->len != PAGE_SIZE))
		return;
	task = nvdc_task_recent(dax->device) ?: nvdc_task_for_current(&dax->tasks);
	if (task && iter->flags & IOMAP_FAULT)
		open_fault(&dax->tasks, task, iter);
	else if (task)
		open_io_in_general(&dax->tasks, task, iter);
}

/* The file system has mapped an extent, and fs/dax.c is about to work on it. */
static void on_extent(void *data, struct inode *inode, struct iomap *iomap)
{
	struct iomap_iter *iter = container_of(iomap, struct iomap_iter, iomap);
	struct nvdc_dax *dax = data;
	struct nvdc_task *task;

	if (iomap->dax_dev != dax->device)
		return;
	task = nvdc_task_recent(iomap->dax_dev);
	if (unlikely(!task || task->io.open || task->io.copy_end))
		open_in_general(dax, iter);
	/* Constant flags make a read() and a write() shorter. */
	else if (likely(iter->flags == IOMAP_DAX))
		open_plain_io(&task->io, iter, IOMAP_DAX);
	else if (likely(iter->flags == (IOMAP_DAX | IOMAP_WRITE) && !nvdc_extent_is_shared(iter)))
		open_plain_io(&task->io, iter, IOMAP_DAX | IOMAP_WRITE);
	else
		open_in_general(dax, iter);
}

static noinline void close_in_general(struct nvdc_dax *dax, struct iomap_iter *iter)
{
	struct nvdc_tasks *tasks = &dax->tasks;
	struct nvdc_task *task;
	struct nvdc_op *op;

	if (!is_ours(dax, iter))
		return;
	task = nvdc_task_find(tasks, current);
	if (!task)
		return;
	op = task->nested_io.open ? &task->nested_io : &task->io;
	/* The two iterators of a comparison take turns, and the first to move on ends it. */
	if (!op->open || (op->iter != iter && !op->compares))
		return;
	if (op->compares)
		compat_dax_refuse_compare(iter);
	nvdc_copy_leave(op);
	nvdc_op_close(tasks, op);
}

/* The iterator moves on, so it has finished with the extent that it had. */
static void on_iterate(void *data, struct iomap_iter *iter, const void *ops, unsigned long caller)
{
	struct nvdc_dax *dax = data;
	struct nvdc_task *task;

	if (likely(iter->iomap.dax_dev != dax->device) || iter->flags & IOMAP_FAULT)
		return;
	task = nvdc_task_recent(dax->device);
	if (unlikely(!task || !task->io.quick || task->io.iter != iter))
		return close_in_general(dax, iter);
	task->io.open = task->io.quick = false;
	nvdc_op_drop(&dax->tasks, &task->io, NVDC_LEASE_TARGET);
}

static void on_fault(void *data, struct inode *inode, struct vm_fault *vmf, int result)
{
	struct nvdc_task *task = nvdc_task_find(tasks_of(data), current);

	if (task)
		nvdc_pinner_begin_fault(&task->pinner, vmf);
}

static void on_fault_done(void *data, struct inode *inode, struct vm_fault *vmf, int result)
{
	struct nvdc_tasks *tasks = tasks_of(data);
	struct nvdc_task *task = nvdc_task_find(tasks, current);

	if (!task)
		return;
	nvdc_pinner_end_fault(&task->pinner);
	if (task->fault.open && result & (__force int)VM_FAULT_NEEDDSYNC) {
		/* It syncs the file first, and then maps the frame that it has. */
		task->fault.open = false;
		WRITE_ONCE(task->fault.syncing, true);
	} else {
		nvdc_op_close(tasks, &task->fault);
	}
}

static void on_writeback(void *data, struct inode *inode, pgoff_t index, pgoff_t count)
{
	nvdc_dirty_tags_collected(&((struct nvdc_dax *)data)->dirty_tags, inode->i_mapping, index);
}

static void on_task_freed(void *data, struct task_struct *task)
{
	nvdc_task_forget(tasks_of(data), task);
}

/* Closing events come first, so that nothing opens while it could not be closed. */
static struct probe {
	const char *name;
	void *function;
	struct tracepoint *tracepoint;
} probes[] = {
	{ "sched_process_free", on_task_freed },
	{ "dax_writeback_one", on_writeback },
	{ "dax_insert_pfn_mkwrite", on_fault_done },
	{ "dax_insert_pfn_mkwrite_no_entry", on_fault_done },
	{ "dax_pte_fault_done", on_fault_done },
	{ "iomap_iter", on_iterate },
	{ "dax_pte_fault", on_fault },
	{ "iomap_iter_dstmap", on_extent },
};

static void match_tracepoint(struct tracepoint *tracepoint, void *unused)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(probes); i++)
		if (!strcmp(tracepoint->name, probes[i].name))
			probes[i].tracepoint = tracepoint;
}

static void detach_first(struct nvdc_dax *dax, size_t count)
{
	while (count--)
		tracepoint_probe_unregister(probes[count].tracepoint, probes[count].function, dax);
	tracepoint_synchronize_unregister();
}

int nvdc_probes_attach(struct nvdc_dax *dax)
{
	size_t i;

	for_each_kernel_tracepoint(match_tracepoint, NULL);
	for (i = 0; i < ARRAY_SIZE(probes); i++) {
		const struct probe *probe = &probes[i];
		int err = -EOPNOTSUPP;

		if (probe->tracepoint)
			err = tracepoint_probe_register(probe->tracepoint, probe->function, dax);
		if (err) {
			detach_first(dax, i);
			return nvdc_refuse(
				err,
				"cannot attach to the tracepoint %s (%pe), and eviction is unsafe without it; use a kernel that the README lists",
				probe->name, ERR_PTR(err));
		}
	}
	return 0;
}

void nvdc_probes_detach(struct nvdc_dax *dax)
{
	detach_first(dax, ARRAY_SIZE(probes));
}
