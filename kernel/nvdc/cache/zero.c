// SPDX-License-Identifier: GPL-2.0
/*
 * Zeroes whole pages without filling slots for them: discard, write-zeroes and
 * the DAX zeroing call.
 */
#include "nvdc/base/trace.h"
#include "nvdc/cache/lease.h"
#include "nvdc/cache/zero.h"

#define MAX_TRIM_PAGES (NVDC_MAX_SLOTS - 1)

static void zero_cached_page(struct nvdc_cache *cache, u64 page, bool trimmed)
{
	struct nvdc_slot *slot = nvdc_cache_lease_cached(cache, page);

	if (IS_ERR_OR_NULL(slot))
		return;

	/* Ours is the only lease, and the media has the zeros: the slot is not needed. */
	if (trimmed && atomic_cmpxchg(&slot->leases, 1, NVDC_BUSY) == 1) {
		if (!nvdc_slot_is_mapped(cache, slot)) {
			nvdc_slot_forget_page(cache, slot);
			nvdc_slot_free(cache, slot);
			return;
		}
		nvdc_slot_end_busy(slot, 1);
	}

	nvdc_slot_will_write(cache, slot);
	memcpy_flushcache(slot->data, page_address(ZERO_PAGE(0)), PAGE_SIZE);
	pmem_wmb();
	nvdc_slot_did_write(cache, slot);
	nvdc_slot_release(slot);
}

/* Visits the pages or the slots, whichever are fewer. */
static void zero_cached_pages(struct nvdc_cache *cache, u64 first, u64 count, bool trimmed)
{
	bool by_slot = count > cache->slot_count;
	u64 i;

	for (i = 0; i < (by_slot ? cache->slot_count : count); i++) {
		u64 page = by_slot ? READ_ONCE(cache->slots[i].page) : first + i;

		if (page - first < count)
			zero_cached_page(cache, page, trimmed);
		cond_resched();
	}
}

int nvdc_cache_zero(struct nvdc_cache *cache, u64 page, u64 count)
{
	if (count)
		trace_nvdc_trim(cache->stats, page, count);
	while (count) {
		u32 pages = min_t(u64, count, MAX_TRIM_PAGES);
		struct nvdc_request trim = { .command = { NVDC_TRIM, pages, page } };

		/*
		 * The first pass keeps old bytes from being written back over the trim.
		 * It drops no slot, as that would bare still older bytes on the media.
		 * The second catches pages that were filled before the trim.
		 */
		zero_cached_pages(cache, page, pages, false);
		if (nvdc_controller_run(cache->controller, &trim))
			return -EIO;
		zero_cached_pages(cache, page, pages, true);

		page += pages;
		count -= pages;
	}
	return 0;
}
