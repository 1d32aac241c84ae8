/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The RAM that plays the module's DRAM: a range reserved with memmap=, or borrowed blocks.
 *
 * Borrowed blocks need not be neighbours, so slots are found through a table of pieces.
 * They hold nothing else: the region's tables, which no later load could find, are in vmalloc space.
 */
#ifndef NVDC_REGION_H
#define NVDC_REGION_H

#include <linux/libnvdimm.h>
#include <linux/memremap.h>

#include "nvdc/base/config.h"
#include "nvdc/region/loan.h"

/* 128 MiB, the smallest memory block. */
#define NVDC_PIECE_SHIFT 15
#define NVDC_PIECE_SLOTS (1u << NVDC_PIECE_SHIFT)

struct nvdc_region {
	void *base;
	u64 base_pages; /* any after these are borrowed slots */
	u64 pages;
	void **pieces; /* in ascending order */
	u32 piece_count;
	int node;
	struct dev_pagemap *pagemap;
	struct nvdc_loan loan;
};

/* Claims or borrows it, and maps it. A reserved range keeps its contents. Logs why not. */
int nvdc_region_map(struct nvdc_region *region, const struct nvdc_config *config);
void nvdc_region_unmap(struct nvdc_region *region);

static inline void *nvdc_piece_slot(void *const *pieces, u32 slot)
{
	return pieces[slot >> NVDC_PIECE_SHIFT] + (slot % NVDC_PIECE_SLOTS << PAGE_SHIFT);
}

static inline void *nvdc_region_page(const struct nvdc_region *region, u64 page)
{
	if (page >= region->base_pages)
		return nvdc_piece_slot(region->pieces, page - region->base_pages);
	return region->base + (page << PAGE_SHIFT);
}

/* The slot in that frame. For any other frame, a number past the last slot. */
static inline u32 nvdc_region_slot_at(const struct nvdc_region *region, unsigned long pfn)
{
	void *address = __va(PFN_PHYS(pfn));
	u32 low = 0, high = region->piece_count;
	unsigned long slot;

	while (high - low > 1) {
		u32 middle = (low + high) / 2;

		if (address < region->pieces[middle])
			high = middle;
		else
			low = middle;
	}
	slot = (unsigned long)(address - region->pieces[low]) >> PAGE_SHIFT;
	return slot < NVDC_PIECE_SLOTS ? low * NVDC_PIECE_SLOTS + slot : U32_MAX;
}

/* Starts a thread on the region's node. */
struct task_struct *nvdc_region_run(const struct nvdc_region *region, int (*function)(void *data),
				    void *data, const char *name, const char *suffix);

/* A reset keeps DRAM but not the CPU's caches: push the bytes out, ahead of any later store. */
static inline void nvdc_persist(void *address, size_t size)
{
	arch_wb_cache_pmem(address, size);
	pmem_wmb();
}

#endif /* NVDC_REGION_H */
