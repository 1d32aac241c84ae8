/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The range reserved with memmap=, which plays the module's battery-backed DRAM.
 */
#ifndef NVDC_REGION_H
#define NVDC_REGION_H

#include <linux/libnvdimm.h>
#include <linux/memremap.h>

struct nvdc_region {
	struct dev_pagemap pagemap;
	void *base;
	u64 pages;
	int node;
};

/* Checks the range, claims it and maps it. Its contents stay as they are. */
int nvdc_region_map(struct nvdc_region *region, u64 start, u64 size);
void nvdc_region_unmap(struct nvdc_region *region);

static inline void *nvdc_region_page(const struct nvdc_region *region, u64 page)
{
	return region->base + (page << PAGE_SHIFT);
}

static inline unsigned long nvdc_region_pfn(const struct nvdc_region *region, u64 page)
{
	return PHYS_PFN(region->pagemap.range.start) + page;
}

/* A reset keeps DRAM but not the CPU's caches: push the bytes out, ahead of any later store. */
static inline void nvdc_persist(void *address, size_t size)
{
	arch_wb_cache_pmem(address, size);
	pmem_wmb();
}

#endif /* NVDC_REGION_H */
