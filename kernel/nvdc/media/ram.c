// SPDX-License-Identifier: GPL-2.0
/*
 * Sparse media in ordinary RAM. A page of zeros takes no memory.
 */
#include <linux/mm.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/xarray.h>

#include "nvdc/base/log.h"
#include "nvdc/media/ram.h"

/* When RAM runs out, a write fails; it does not call in the OOM killer. */
#define MEDIA_GFP (GFP_NOIO | __GFP_RETRY_MAYFAIL | __GFP_NOWARN)

struct ram_media {
	struct nvdc_media media;
	struct xarray pages;
};

static struct xarray *pages_of(struct nvdc_media *media)
{
	return &container_of(media, struct ram_media, media)->pages;
}

/* Media cannot be reclaimed, so it leaves the machine enough to go on without the OOM killer. */
static bool has_room(u32 pages)
{
	long margin = clamp_t(long, totalram_pages() / 16, PHYS_PFN(SZ_32M), PHYS_PFN(SZ_1G));

	return si_mem_available() >= margin + pages;
}

static int ram_admit(struct nvdc_media *media, u64 page, u32 spare)
{
	if (xa_load(pages_of(media), page) || has_room(1 + spare))
		return 0;
	pr_err_ratelimited(
		"the media is in RAM, and RAM is nearly full; delete files and run fstrim, or load with backing=FILE\n");
	return -ENOSPC;
}

static int ram_read(struct nvdc_media *media, u64 page, void *data)
{
	struct page *stored = xa_load(pages_of(media), page);

	if (stored)
		copy_page(data, page_address(stored));
	else
		clear_page(data);
	return 0;
}

static int ram_trim(struct nvdc_media *media, u64 page, u64 count)
{
	struct page *stored;
	unsigned long index;

	xa_for_each_range(pages_of(media), index, stored, page, page + count - 1) {
		xa_erase(pages_of(media), index);
		__free_page(stored);
		cond_resched();
	}
	return 0;
}

static int ram_write(struct nvdc_media *media, u64 page, const void *data)
{
	struct page *stored = xa_load(pages_of(media), page);

	if (!stored) {
		if (!memchr_inv(data, 0, PAGE_SIZE))
			return 0;
		stored = has_room(1) ? alloc_page(MEDIA_GFP) : NULL;
		if (!stored)
			return -ENOSPC;
		if (xa_insert(pages_of(media), page, stored, MEDIA_GFP)) {
			__free_page(stored);
			return -ENOSPC;
		}
	}
	memcpy(page_address(stored), data, PAGE_SIZE);
	return 0;
}

static int ram_flush(struct nvdc_media *media)
{
	return 0;
}

static void ram_close(struct nvdc_media *media)
{
	ram_trim(media, 0, media->pages);
	xa_destroy(pages_of(media));
	kfree(container_of(media, struct ram_media, media));
}

static const struct nvdc_media_ops ram_ops = {
	.read = ram_read,
	.write = ram_write,
	.trim = ram_trim,
	.flush = ram_flush,
	.admit = ram_admit,
	.close = ram_close,
};

struct nvdc_media *nvdc_media_ram_open(u64 pages)
{
	struct ram_media *ram = kzalloc(sizeof(*ram), GFP_KERNEL);

	if (!ram)
		return ERR_PTR(-ENOMEM);
	xa_init(&ram->pages);
	ram->media = (struct nvdc_media){ .ops = &ram_ops, .pages = pages, .in_memory = true };
	return &ram->media;
}
