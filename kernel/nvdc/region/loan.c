// SPDX-License-Identifier: GPL-2.0
/*
 * Chooses the blocks to borrow: first those that are meant to be removed, then the emptiest of
 * the highest zone. It takes none unless there seem to be enough.
 */
#include <linux/mm.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/sort.h>

#include "nvdc/base/log.h"
#include "nvdc/region/loan.h"

/* For all the tries that fail, together. */
#define FAILURE_PATIENCE (10 * HZ)
/* What stays of a zone that the kernel needs for itself. */
#define LEAST_ZONE_PAGES PHYS_PFN(SZ_64M)

/* The kernel would let two loans remove the same block. */
static DEFINE_MUTEX(taking_lock);

static unsigned long block_pages(void)
{
	return PHYS_PFN(memory_block_size_bytes());
}

static unsigned long mebibytes(unsigned long pages)
{
	return pages >> (20 - PAGE_SHIFT);
}

/* The most that leaves room for the cache's tables, and for the machine to go on as it was. */
static unsigned long pages_to_spare(void)
{
	long margin = clamp_t(long, totalram_pages() / 8, PHYS_PFN(SZ_128M), PHYS_PFN(SZ_2G));

	return rounddown(max(si_mem_available() - margin, 0l) / 17 * 16, block_pages());
}

static int by_preference(const void *one, const void *other)
{
	const struct nvdc_block *a = one, *b = other;

	if (a->zone != b->zone)
		return zone_idx(b->zone) - zone_idx(a->zone);
	if (a->used_pages != b->used_pages)
		return a->used_pages < b->used_pages ? -1 : 1;
	return a->start > b->start ? -1 : 1;
}

static int by_address(const void *one, const void *other)
{
	const struct nvdc_block *a = one, *b = other;

	return a->start < b->start ? -1 : 1;
}

/* Lists in @loan->blocks those of its node that could be taken, and gives their number. */
static int list_candidates(struct nvdc_loan *loan)
{
	const unsigned long first = node_start_pfn(loan->node) / block_pages(),
			    end = node_end_pfn(loan->node) / block_pages();
	unsigned long number;
	int count = 0;

	loan->blocks = kvcalloc(end - first + 1, sizeof(*loan->blocks), GFP_KERNEL);
	if (!loan->blocks)
		return -ENOMEM;
	for (number = first; number < end; number++) {
		struct nvdc_block *block = &loan->blocks[count];
		int err;

		block->start = number * memory_block_size_bytes();
		err = nvdc_block_examine(block);
		if (err && err != -EBUSY)
			return nvdc_refuse(
				-EACCES,
				"borrowed RAM could not be returned, since /sys/devices/system/memory is not writable (%pe); load from outside the container, or mount /sys",
				ERR_PTR(err));
		count += !err && zone_to_nid(block->zone) == loan->node;
		cond_resched();
	}
	sort(loan->blocks, count, sizeof(*loan->blocks), by_preference, NULL);
	return count;
}

static int try_take(struct nvdc_block *block)
{
	/* Moving the last block's pages, or anything else since, may have changed this one. */
	if (nvdc_block_examine(block) || !pages_to_spare())
		return -EBUSY;
	if (zone_idx(block->zone) != ZONE_MOVABLE &&
	    zone_managed_pages(block->zone) < block_pages() + LEAST_ZONE_PAGES)
		return -EBUSY;
	return nvdc_block_take(block);
}

/* Gives how many blocks the node has to offer. It keeps them only if that is @wanted. */
static int take_from_node(struct nvdc_loan *loan, int node, int wanted, unsigned long *wasted)
{
	int left, i;

	*loan = (struct nvdc_loan){ .node = node };
	left = list_candidates(loan);
	for (i = 0; loan->count < wanted && left >= wanted - (int)loan->count; i++) {
		const unsigned long start = jiffies;
		int err = *wasted < FAILURE_PATIENCE ? try_take(&loan->blocks[i]) : -ETIMEDOUT;

		left = err == -EINTR ? err : left - 1;
		if (err)
			*wasted += jiffies - start;
		else
			loan->blocks[loan->count++] = loan->blocks[i];
	}
	if (loan->count == wanted) {
		sort(loan->blocks, wanted, sizeof(*loan->blocks), by_address, NULL);
		return wanted;
	}
	if (left >= 0)
		left += loan->count;
	nvdc_loan_return(loan);
	return left;
}

static int check_supply(unsigned long pages, int node)
{
	if (!IS_ENABLED(CONFIG_MEMORY_HOTREMOVE))
		return nvdc_refuse(
			-EOPNOTSUPP,
			"this kernel cannot lend RAM, since it lacks CONFIG_MEMORY_HOTREMOVE; reserve a range with nvdcctl plan");
	if (node != NUMA_NO_NODE && !node_state(node, N_MEMORY))
		return nvdc_refuse(-EINVAL, "node=%d has no memory; use one of: %*pbl", node,
				   nodemask_pr_args(&node_states[N_MEMORY]));
	if (pages > pages_to_spare())
		return nvdc_refuse(
			-ENOMEM,
			"cache_size needs %luM of RAM, in blocks of %luM, and the machine can spare %luM; lower it, or end some programs",
			mebibytes(pages), mebibytes(block_pages()), mebibytes(pages_to_spare()));
	return 0;
}

static int take_from_any(struct nvdc_loan *loan, u64 bytes, int node)
{
	const int wanted = DIV_ROUND_UP(bytes, memory_block_size_bytes());
	const int first = node != NUMA_NO_NODE ? node : numa_mem_id();
	int err = check_supply(wanted * block_pages(), node), most = 0, at = first;
	unsigned long wasted = 0;

	if (err)
		return err;
	do {
		int offered = take_from_node(loan, at, wanted, &wasted);

		if (offered < 0 || offered == wanted)
			return min(offered, 0);
		most = max(most, offered);
		at = next_node_in(at, node_states[N_MEMORY]);
	} while (node == NUMA_NO_NODE && at != first);

	return nvdc_refuse(
		-EBUSY,
		"cache_size needs %luM of RAM on one node, and the kernel can free at most %luM there: the other blocks of %luM hold pages that cannot move; lower it, write 2 to /proc/sys/vm/drop_caches, or reserve a range with nvdcctl plan",
		mebibytes(wanted * block_pages()), mebibytes(most * block_pages()),
		mebibytes(block_pages()));
}

int nvdc_loan_take(struct nvdc_loan *loan, u64 bytes, int node)
{
	int err = mutex_lock_killable(&taking_lock);

	if (err)
		return err;
	err = take_from_any(loan, bytes, node);
	mutex_unlock(&taking_lock);
	return err;
}

void nvdc_loan_return(struct nvdc_loan *loan)
{
	while (loan->count)
		nvdc_block_return(&loan->blocks[--loan->count]);
	kvfree(loan->blocks);
}
