// SPDX-License-Identifier: GPL-2.0
/*
 * Gives the region's RAM page structures that DAX can use.
 */
#include <linux/kthread.h>
#include <linux/memory_hotplug.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "nvdc/base/log.h"
#include "nvdc/region/region.h"
#include "nvdc/region/reserved.h"

#define PIECE_SIZE ((u64)NVDC_PIECE_SLOTS << PAGE_SHIFT)

/* Each range costs a grace period to unmap, so neighbours are joined. */
static void extend(struct dev_pagemap *pagemap, u64 start, u64 size)
{
	if (!pagemap->nr_range || pagemap->ranges[pagemap->nr_range - 1].end + 1 != start)
		pagemap->ranges[pagemap->nr_range++].start = start;
	pagemap->ranges[pagemap->nr_range - 1].end = start + size - 1;
}

/* The slots begin @skip bytes into the first range. */
static int map_ranges(struct nvdc_region *region, u64 skip)
{
	struct dev_pagemap *pagemap = region->pagemap;
	const struct range *range = pagemap->ranges;
	u64 address = range->start + skip;
	void *mapped;
	u32 i;

	pagemap->type = MEMORY_DEVICE_FS_DAX;
	mapped = memremap_pages(pagemap, region->node);
	if (IS_ERR(mapped))
		return nvdc_refuse(
			PTR_ERR(mapped),
			"the region cannot be mapped (%pe); it needs 1/64 of its size in free RAM",
			mapped);

	for (i = 0; i < region->piece_count; i++, address += PIECE_SIZE) {
		if (address > range->end)
			address = (++range)->start;
		region->pieces[i] = __va(address);
	}
	return 0;
}

static int map_reserved(struct nvdc_region *region, const struct nvdc_config *config)
{
	const u64 start = config->memmap_start, size = config->memmap_size;
	int err = nvdc_reserved_claim(start, size);

	if (err)
		return err;
	region->node = phys_to_target_node(start);
	if (region->node == NUMA_NO_NODE || !node_online(region->node))
		region->node = numa_mem_id();
	region->base = __va(start);
	region->pages = region->base_pages = size >> PAGE_SHIFT;
	extend(region->pagemap, start, size);

	if (config->node != NUMA_NO_NODE && config->node != region->node)
		err = nvdc_refuse(
			-EINVAL,
			"node=%d does not have the range at memmap_start, which is on node %d; leave node out",
			config->node, region->node);
	else
		err = map_ranges(region, config->layout.first_slot << PAGE_SHIFT);
	if (err)
		nvdc_reserved_release(start, size);
	return err;
}

static int map_borrowed(struct nvdc_region *region, const struct nvdc_config *config)
{
	struct nvdc_loan *loan = &region->loan;
	int err = nvdc_loan_take(loan, (u64)config->layout.slots << PAGE_SHIFT, config->node);
	unsigned int i;

	if (err)
		return err;
	region->node = loan->node;
	region->pages = config->layout.end;
	region->base_pages = config->layout.first_slot;
	for (i = 0; i < loan->count; i++)
		extend(region->pagemap, loan->blocks[i].start, memory_block_size_bytes());

	region->base = vzalloc_node(region->base_pages << PAGE_SHIFT, region->node);
	err = region->base ? map_ranges(region, 0) : -ENOMEM;
	if (err) {
		vfree(region->base);
		nvdc_loan_return(loan);
	}
	return err;
}

static void free_tables(struct nvdc_region *region)
{
	kvfree(region->pagemap);
	kvfree(region->pieces);
}

int nvdc_region_map(struct nvdc_region *region, const struct nvdc_config *config)
{
	int err = -ENOMEM;

	region->piece_count = DIV_ROUND_UP(config->layout.slots, NVDC_PIECE_SLOTS);
	region->pieces = kvcalloc(region->piece_count, sizeof(*region->pieces), GFP_KERNEL);
	region->pagemap =
		kvzalloc(struct_size(region->pagemap, ranges, region->piece_count), GFP_KERNEL);
	if (region->pieces && region->pagemap)
		err = config->borrows ? map_borrowed(region, config) : map_reserved(region, config);
	if (err)
		free_tables(region);
	return err;
}

void nvdc_region_unmap(struct nvdc_region *region)
{
	const struct range range = region->pagemap->range;

	memunmap_pages(region->pagemap);
	if (region->loan.count) {
		vfree(region->base);
		nvdc_loan_return(&region->loan);
	} else {
		nvdc_reserved_release(range.start, range_len(&range));
	}
	free_tables(region);
}

struct task_struct *nvdc_region_run(const struct nvdc_region *region, int (*function)(void *data),
				    void *data, const char *name, const char *suffix)
{
	struct task_struct *thread =
		kthread_create_on_node(function, data, region->node, "%s%s", name, suffix);

	if (IS_ERR(thread))
		return thread;
	/* This fails on a node with memory alone, and then any CPU will do. */
	if (num_online_nodes() > 1)
		set_cpus_allowed_ptr(thread, cpumask_of_node(region->node));
	wake_up_process(thread);
	return thread;
}
