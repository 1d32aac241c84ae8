// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * See ftl.h.
 */
#include "model/media/ftl.h"

struct nvdc_ftl_shape nvdc_ftl_shape(u32 pages, u32 block_pages, u32 spare_percent)
{
	u64 places = pages + (u64)pages * spare_percent / 100;

	/* One more is open, so some full block always has a page to gain. */
	return (struct nvdc_ftl_shape){ pages, block_pages, DIV_ROUND_UP(places, block_pages) + 1 };
}

size_t nvdc_ftl_tables_size(const struct nvdc_ftl_shape *shape)
{
	return (shape->block_pages + 1) * sizeof(struct nvdc_slot_queue) +
	       shape->blocks * (sizeof(struct nvdc_link) + sizeof(struct nvdc_ftl_block)) +
	       (shape->pages + (size_t)shape->blocks * shape->block_pages) * sizeof(u32);
}

void nvdc_ftl_init(struct nvdc_ftl *ftl, const struct nvdc_ftl_shape *shape, void *tables)
{
	*ftl = (struct nvdc_ftl){ .shape = *shape, .erased = 1, .fresh = 2, .full = tables };
	ftl->links = (void *)(ftl->full + shape->block_pages + 1);
	ftl->blocks = (void *)(ftl->links + shape->blocks);
	ftl->place_of = (void *)(ftl->blocks + shape->blocks);
	ftl->page_at = ftl->place_of + shape->pages;
}

void nvdc_ftl_trim(struct nvdc_ftl *ftl, u32 page)
{
	u32 place = ftl->place_of[page], block, valid;

	if (!place--)
		return;
	ftl->place_of[page] = ftl->page_at[place] = 0;
	block = place / ftl->shape.block_pages;
	valid = ftl->blocks[block].valid--;
	if (block != ftl->open) {
		nvdc_slot_queue_remove(&ftl->full[valid], ftl->links, block);
		nvdc_slot_queue_add(&ftl->full[valid - 1], ftl->links, block);
	}
}

static void program(struct nvdc_ftl *ftl, u32 page)
{
	u32 place = ftl->open * ftl->shape.block_pages + ftl->used++;

	ftl->place_of[page] = place + 1;
	ftl->page_at[place] = page + 1;
	ftl->blocks[ftl->open].valid++;
}

static struct nvdc_collection collect(struct nvdc_ftl *ftl)
{
	u32 valid = 0, block, i, *pages;

	while (!ftl->full[valid].length)
		valid++;
	block = ftl->full[valid].oldest;
	nvdc_slot_queue_remove(&ftl->full[valid], ftl->links, block);

	pages = ftl->page_at + block * ftl->shape.block_pages;
	for (i = 0; i < ftl->shape.block_pages; i++) {
		if (pages[i])
			program(ftl, pages[i] - 1);
		pages[i] = 0;
	}
	ftl->blocks[block].valid = 0;
	ftl->erased = block;
	return (struct nvdc_collection){ valid, ++ftl->blocks[block].erases };
}

struct nvdc_collection nvdc_ftl_write(struct nvdc_ftl *ftl, u32 page)
{
	struct nvdc_collection collection = { 0 };

	nvdc_ftl_trim(ftl, page);
	if (ftl->used == ftl->shape.block_pages) {
		nvdc_slot_queue_add(&ftl->full[ftl->blocks[ftl->open].valid], ftl->links,
				    ftl->open);
		ftl->open = ftl->erased;
		ftl->used = 0;
		if (ftl->fresh < ftl->shape.blocks)
			ftl->erased = ftl->fresh++;
		else
			collection = collect(ftl);
	}
	program(ftl, page);
	return collection;
}
