/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The page-mapped translation layer of one flash die. Writes go to the next page of the open
 * block. When that was the last erased block, the full block with the fewest valid pages is
 * collected into it. Erased blocks are reused in turn, which spreads their wear.
 */
#ifndef NVDC_MODEL_FTL_H
#define NVDC_MODEL_FTL_H

#include "model/base/slot_queue.h"

/* With as many again to spare, a place still fits in 32 bits. */
#define NVDC_FTL_MAX_PAGES (1u << 30)

struct nvdc_ftl_shape {
	u32 pages;
	u32 block_pages;
	u32 blocks;
};

struct nvdc_ftl {
	struct nvdc_ftl_shape shape;
	u32 open; /* a block */
	u32 used; /* its pages so far */
	u32 erased; /* the block to open next */
	u32 fresh; /* no block from here on has been used or set aside */
	struct nvdc_slot_queue *full; /* a queue for each number of valid pages */
	struct nvdc_link *links;
	struct nvdc_ftl_block {
		u32 valid;
		u32 erases;
	} * blocks;
	/* Both hold one more than the number, so that 0 is none. */
	u32 *place_of; /* by page */
	u32 *page_at; /* by place */
};

/* The garbage collection that a write needed first. */
struct nvdc_collection {
	u32 copies;
	u32 wear; /* erases of the block so far, or 0 if none was collected */
};

struct nvdc_ftl_shape nvdc_ftl_shape(u32 pages, u32 block_pages, u32 spare_percent);
size_t nvdc_ftl_tables_size(const struct nvdc_ftl_shape *shape);
/* @tables is that many zeroed bytes, which are touched only as pages are written. */
void nvdc_ftl_init(struct nvdc_ftl *ftl, const struct nvdc_ftl_shape *shape, void *tables);

struct nvdc_collection nvdc_ftl_write(struct nvdc_ftl *ftl, u32 page);
void nvdc_ftl_trim(struct nvdc_ftl *ftl, u32 page);

#endif /* NVDC_MODEL_FTL_H */
