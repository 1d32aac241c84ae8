// SPDX-License-Identifier: GPL-2.0
/*
 * A store through a mapping leaves only a dirty tag on the file's entry, which fsync clears.
 */
#include <linux/smp.h>
#include <linux/vmalloc.h>

#include "compat.h"
#include "nvdc/dax/dirty_tags.h"

void nvdc_dirty_tags_collected(struct nvdc_dirty_tags *tags, struct address_space *mapping,
			       pgoff_t index)
{
	struct nvdc_cache *cache = tags->cache;
	unsigned long number;
	void *entry;

	if (!cache->unflushed)
		return;
	entry = xa_load(&mapping->i_pages, index);
	if (!xa_is_value(entry))
		return;
	number = nvdc_region_slot_at(cache->region, compat_dax_entry_pfn(entry));
	if (number < cache->slot_count && nvdc_slot_is_dirty(cache, &cache->slots[number]))
		nvdc_slot_did_write(cache, &cache->slots[number]);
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
bool nvdc_dirty_tags_watch(struct nvdc_dirty_tags *tags, struct nvdc_slot *slot)
{
	struct nvdc_cache *cache = tags->cache;
	struct page *frame = nvdc_slot_frame(slot);

	if (compat_dax_page_is_pinned(frame))
		return false;
	if (!COMPAT_DAX_LOSES_DIRTY_TAGS)
		return true;
	if (compat_dax_page_shares(frame))
		return !folio_mapped(page_folio(frame));
	if (is_tagged_dirty(frame))
		__set_bit(nvdc_slot_number(cache, slot), tags->awaiting_fsync);
	return true;
}

void nvdc_dirty_tags_collect(struct nvdc_dirty_tags *tags)
{
	struct nvdc_cache *cache = tags->cache;
	unsigned long number;

	/*
	 * fs/dax.c clears a dirty tag just before it reports the page, with interrupts off. An fsync
	 * that found the tag gone must wait for the report of whoever cleared it.
	 */
	if (atomic_read(&cache->mapped_count))
		kick_all_cpus_sync();

	if (!COMPAT_DAX_LOSES_DIRTY_TAGS)
		return;
	/* If a tag has gone without an fsync, nothing else would report the stores that it stood for. */
	for_each_set_bit(number, tags->awaiting_fsync, cache->slot_count) {
		struct nvdc_slot *slot = &cache->slots[number];

		cond_resched();
		if (is_tagged_dirty(nvdc_slot_frame(slot)))
			continue;
		__clear_bit(number, tags->awaiting_fsync);
		if (nvdc_slot_is_dirty(cache, slot))
			nvdc_slot_did_write(cache, slot);
	}
}

int nvdc_dirty_tags_init(struct nvdc_dirty_tags *tags, struct nvdc_cache *cache)
{
	tags->cache = cache;
	tags->awaiting_fsync = vzalloc(BITS_TO_LONGS(cache->slot_count) * sizeof(long));
	return tags->awaiting_fsync ? 0 : -ENOMEM;
}

void nvdc_dirty_tags_destroy(struct nvdc_dirty_tags *tags)
{
	vfree(tags->awaiting_fsync);
}
