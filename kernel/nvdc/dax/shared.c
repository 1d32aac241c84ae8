// SPDX-License-Identifier: GPL-2.0
/*
 * To copy or compare, fs/dax.c ignores the page count that ->direct_access() returns, and runs
 * across the whole extent. So the extent is cut to one page, and the iterator comes back for more.
 *
 * The file system must not see the cut when a copy fails. XFS has by then set blocks aside for the
 * whole extent, and frees only those that ->iomap_end() names. Any others would stay, with what
 * a deleted file left in them, and become part of the file when a hole is punched there.
 */
#include <linux/sched/signal.h>

#include "compat.h"
#include "nvdc/dax/shared.h"

static void cut_to_page(struct iomap_iter *iter)
{
	iter->iomap.length = min_t(u64, iter->iomap.length,
				   round_up(iter->pos + 1, PAGE_SIZE) - iter->iomap.offset);
}

static void stretch(struct iomap *iomap, loff_t end)
{
	iomap->length = max_t(u64, iomap->length, end - iomap->offset);
}

void nvdc_copy_uncut(struct nvdc_op *op)
{
	if (!op->cut)
		return;
	op->cut = false;
	stretch(&op->iter->iomap, op->copy_end);
	if (op->iter->srcmap.type != IOMAP_HOLE)
		stretch(&op->iter->srcmap, op->copy_end);
}

/* XFS makes blocks ready for all of the source, even if it maps only the first run of them. */
static loff_t end_of_copy(const struct iomap_iter *iter)
{
	loff_t end = iter->pos + iter->len;

	if (iter->srcmap.type == IOMAP_HOLE)
		return end;
	return min_t(loff_t, end, iter->srcmap.offset + iter->srcmap.length);
}

void nvdc_copy_cut(struct nvdc_op *op, bool same_iterator)
{
	struct iomap_iter *iter = op->iter;
	const bool shared = nvdc_extent_is_shared(iter);

	/*
	 * A copy that ended inside a page comes back to it, and finds it no longer shared. But new
	 * blocks are announced only once, and all of them must replace the zeros that are mapped.
	 */
	if (!same_iterator || !op->writes || iter->pos >= op->copy_end ||
	    (!shared && iter->iomap.flags & IOMAP_F_NEW))
		op->copy_end = 0;
	if (op->writes && shared) {
		op->copy_end = max(op->copy_end, end_of_copy(iter));
		op->source_page = nvdc_extent_page(iomap_iter_srcmap(iter), iter->pos);
	}
	if (!op->copy_end)
		return;

	op->quick = false;
	op->cut = true;
	/* A write() that has been killed gives up before it asks for a page. */
	if (!op->transfers || !fatal_signal_pending(current))
		cut_to_page(iter);
	else if (shared && iter->srcmap.type == IOMAP_HOLE)
		op->cut =
			false; /* It drops the extent's dirty tags, and what follows is not shared. */
	else
		nvdc_copy_uncut(op);
}

void nvdc_copy_leave(struct nvdc_op *op)
{
	/* It was killed just after the cut. Have the rest mapped again, to give up on all of it. */
	if (op->cut && op->transfers && fatal_signal_pending(current)) {
		memset(&op->iter->iomap, 0, sizeof(op->iter->iomap));
		memset(&op->iter->srcmap, 0, sizeof(op->iter->srcmap));
	}
	op->cut = false;
}

void nvdc_copy_fill(struct nvdc_cache *cache, const struct nvdc_op *op, enum nvdc_lease_role role)
{
	struct nvdc_slot *target = nvdc_op_slot(op, NVDC_LEASE_TARGET);

	if (!op->transfers || op->source_page == NVDC_NO_PAGE || !target)
		return;
	if (role == NVDC_LEASE_SOURCE)
		copy_page(target->data, nvdc_op_slot(op, role)->data);
	else if (op->iter->srcmap.type != IOMAP_MAPPED)
		clear_page(target->data);
}

void nvdc_compare_cut(struct nvdc_op *op, u64 first_page)
{
	op->quick = false;
	op->compares = true;
	op->may_fault = false;
	if (COMPAT_DAX_COMPARES_IN_STEP && op->iter->iomap.type != IOMAP_HOLE) {
		cut_to_page(op->iter);
		op->source_page = first_page;
	}
}
