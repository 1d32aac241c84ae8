// SPDX-License-Identifier: GPL-2.0
/*
 * Flush and FUA. The battery makes a store durable once it has left the CPU;
 * with durability=media it has to reach the backing store.
 */
#include <linux/smp.h>

#include "nvdc/cache/cache.h"
#include "compat.h"

static int write_back(struct nvdc_cache *cache, struct nvdc_slot *slot, bool background)
{
	struct nvdc_request writeback = {
		.command = { NVDC_WRITEBACK, nvdc_slot_number(cache, slot), slot->page },
		.background = background,
	};

	/* It may hold another page by now, whose clean bytes could land on top of a trim. */
	if (!nvdc_slot_is_dirty(cache, slot))
		return 0;
	return nvdc_controller_run(cache->controller, &writeback);
}

int nvdc_slot_clean(struct nvdc_cache *cache, struct nvdc_slot *slot, bool background)
{
	int err = write_back(cache, slot, background);

	if (!err)
		nvdc_slot_mark_clean(cache, slot);
	nvdc_slot_end_busy(slot, 0);
	return err;
}

/* Whether the next fsync of the frame's file will report it. A shared frame names no file. */
static bool is_tagged_dirty(struct page *frame)
{
	struct folio *folio = page_folio(frame);
	struct address_space *mapping;
	bool tagged = false;

	/* The inode is freed a grace period after it stops owning the frame. */
	rcu_read_lock();
	mapping = READ_ONCE(folio->mapping);
	if (mapping) {
		pgoff_t index = READ_ONCE(folio->index);
		void *entry = xa_load(&mapping->i_pages, index);

		tagged = xa_is_value(entry) && compat_dax_entry_pfn(entry) == page_to_pfn(frame) &&
			 xa_get_mark(&mapping->i_pages, index, PAGECACHE_TAG_DIRTY);
	}
	rcu_read_unlock();
	return tagged;
}

/* Has later flushes look at the slot's dirty tag. Fails if it may have one that cannot be found. */
static bool watch_tag(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	struct page *frame = nvdc_slot_frame(cache, slot);

	if (!COMPAT_DAX_LOSES_DIRTY_TAGS)
		return true;
	if (compat_dax_page_shares(frame))
		return !folio_mapped(page_folio(frame));
	if (is_tagged_dirty(frame))
		__set_bit(nvdc_slot_number(cache, slot), cache->awaiting_fsync);
	return true;
}

/* If a tag has gone without an fsync, nothing else would report the stores that it stood for. */
static void collect_lost_tags(struct nvdc_cache *cache)
{
	unsigned long number;

	if (!COMPAT_DAX_LOSES_DIRTY_TAGS)
		return;
	for_each_set_bit(number, cache->awaiting_fsync, cache->slot_count) {
		struct nvdc_slot *slot = &cache->slots[number];

		cond_resched();
		if (is_tagged_dirty(nvdc_slot_frame(cache, slot)))
			continue;
		__clear_bit(number, cache->awaiting_fsync);
		if (nvdc_slot_is_dirty(cache, slot))
			nvdc_slot_did_write(cache, slot);
	}
}

/* Others may be storing to a slot that cannot be claimed, so it stays dirty. */
static int flush_leased(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	u32 number = nvdc_slot_number(cache, slot);
	bool in_use;
	int err;

	if (!test_and_clear_bit(number, cache->unflushed))
		return 0;
	in_use = atomic_read(&slot->leases) > 1 ||
		 compat_dax_page_is_pinned(nvdc_slot_frame(cache, slot)) || !watch_tag(cache, slot);
	err = write_back(cache, slot, false);
	if (err || in_use)
		set_bit(number, cache->unflushed);
	return err;
}

static int flush_slot(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	u64 page = READ_ONCE(slot->page);
	struct nvdc_slot *leased;
	int err;

	if (nvdc_slot_claim(cache, slot))
		return nvdc_slot_clean(cache, slot, false);

	/* If the page is gone, it was written back. */
	leased = nvdc_cache_lease_cached(cache, page);
	if (IS_ERR_OR_NULL(leased))
		return PTR_ERR_OR_ZERO(leased);
	err = leased == slot ? flush_leased(cache, slot) : 0;
	nvdc_slot_release(leased);
	return err;
}

int nvdc_cache_flush(struct nvdc_cache *cache)
{
	struct nvdc_request flush = { .command = { .opcode = NVDC_FLUSH } };
	unsigned long number;
	bool failed = false;

	pmem_wmb();
	if (nvdc_power_is_off(cache->power))
		return nvdc_power_refuse(cache->power);
	if (!cache->unflushed)
		return 0;

	/*
	 * fs/dax.c clears a dirty tag just before it reports the page, with interrupts off. An fsync
	 * that found the tag gone must wait for the report of whoever cleared it.
	 */
	if (atomic_read(&cache->mapped_count))
		kick_all_cpus_sync();

	/* A second flush must not finish ahead of the writebacks that the first has taken on. */
	mutex_lock(&cache->flush_lock);
	collect_lost_tags(cache);
	for_each_set_bit(number, cache->unflushed, cache->slot_count)
		failed |= flush_slot(cache, &cache->slots[number]) != 0;
	mutex_unlock(&cache->flush_lock);

	return nvdc_controller_run(cache->controller, &flush) || failed ? -EIO : 0;
}
