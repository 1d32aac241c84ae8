// SPDX-License-Identifier: GPL-2.0
/*
 * The cache's tables and each change of a slot's state, with the slot map kept true.
 */
#include <linux/slab.h>
#include <linux/vmalloc.h>
#include <linux/wait_bit.h>

#include "nvdc/cache/cache.h"

bool nvdc_slot_lease(struct nvdc_slot *slot, u64 page)
{
	while (!atomic_inc_unless_negative(&slot->leases)) {
		wait_var_event(slot, atomic_read(&slot->leases) != NVDC_BUSY ||
					     READ_ONCE(slot->page) != page);
		if (READ_ONCE(slot->page) != page)
			return false;
	}
	if (slot->page == page)
		return true;
	nvdc_slot_release(slot);
	return false;
}

static void wake_waiters(struct nvdc_slot *slot)
{
	/* Orders the change that they wait for before the check for waiters. */
	smp_mb();
	wake_up_var(slot);
}

void nvdc_slot_end_busy(struct nvdc_slot *slot, int leases)
{
	atomic_set_release(&slot->leases, leases);
	wake_waiters(slot);
}

bool nvdc_slot_claim(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	if (atomic_cmpxchg(&slot->leases, 0, NVDC_BUSY))
		return false;
	if (!nvdc_slot_is_mapped(cache, slot))
		return true;
	nvdc_slot_end_busy(slot, 0);
	return false;
}

/* Recovery reads only dirty entries, so only a change to or from dirty needs persisting. */
static u64 *set_entry(struct nvdc_cache *cache, struct nvdc_slot *slot, enum nvdc_slot_state state)
{
	u32 number = nvdc_slot_number(cache, slot);

	WRITE_ONCE(cache->map[number], nvdc_map_encode(number, slot->page, state));
	return &cache->map[number];
}

void nvdc_slot_mark_dirty(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	/* Recovery will take the whole slot, so the fill must be in DRAM before the entry. */
	if (!cache->controller->media->in_memory)
		nvdc_persist(slot->data, PAGE_SIZE);
	nvdc_persist(set_entry(cache, slot, NVDC_SLOT_DIRTY), sizeof(u64));
	/* The bit comes last: another writer that sees it goes straight on to store. */
	if (!test_and_set_bit(nvdc_slot_number(cache, slot), cache->dirty) &&
	    atomic_inc_return(&cache->dirty_count) == READ_ONCE(cache->dirty_limit) + 1)
		wake_up_process(cache->cleaner);
}

void nvdc_slot_mark_clean(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	u32 number = nvdc_slot_number(cache, slot);

	if (cache->unflushed)
		clear_bit(number, cache->unflushed);
	if (!nvdc_slot_is_dirty(cache, slot))
		return;
	nvdc_persist(set_entry(cache, slot, NVDC_SLOT_CLEAN), sizeof(u64));
	clear_bit(number, cache->dirty);
	atomic_dec(&cache->dirty_count);
}

/* A lookup that has reached the slot can go on from it. */
static void unlink_slot(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	struct nvdc_slot **link = nvdc_bucket_for(cache, slot->page);

	while (*link != slot)
		link = &(*link)->next;
	WRITE_ONCE(*link, slot->next);
}

void nvdc_slot_forget_page(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	nvdc_slot_mark_clean(cache, slot);
	set_entry(cache, slot, NVDC_SLOT_EMPTY);
	slot->prefetched = false;

	spin_lock(&cache->lock);
	cache->policy->remove(cache->policy_state, nvdc_slot_number(cache, slot), slot->page);
	unlink_slot(cache, slot);
	WRITE_ONCE(slot->page, NVDC_NO_PAGE);
	spin_unlock(&cache->lock);
	wake_waiters(slot);
}

void nvdc_slot_free(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	spin_lock(&cache->lock);
	cache->free_slots[cache->free_count++] = nvdc_slot_number(cache, slot);
	spin_unlock(&cache->lock);
}

bool nvdc_slot_assign_page(struct nvdc_cache *cache, struct nvdc_slot *slot, u64 page)
{
	struct nvdc_slot **bucket = nvdc_bucket_for(cache, page);
	bool first;

	spin_lock(&cache->lock);
	first = !nvdc_cache_lookup(cache, page);
	if (first) {
		WRITE_ONCE(slot->page, page);
		WRITE_ONCE(slot->next, *bucket);
		/* A lookup that finds the slot sees its page and its link. */
		smp_store_release(bucket, slot);
		cache->policy->insert(cache->policy_state, nvdc_slot_number(cache, slot), page);
	}
	spin_unlock(&cache->lock);
	return first;
}

void nvdc_slot_end_fill(struct nvdc_cache *cache, struct nvdc_slot *slot, int error, int leases)
{
	if (error) {
		nvdc_slot_forget_page(cache, slot);
		nvdc_slot_free(cache, slot);
	} else {
		set_entry(cache, slot, NVDC_SLOT_CLEAN);
		nvdc_slot_end_busy(slot, leases);
	}
}

void nvdc_cache_destroy(struct nvdc_cache *cache)
{
	vfree(cache->unflushed);
	vfree(cache->mapped);
	vfree(cache->dirty);
	vfree(cache->policy_state);
	vfree(cache->free_slots);
	vfree(cache->buckets);
	vfree(cache->slots);
}

static int alloc_tables(struct nvdc_cache *cache, bool flush_to_media)
{
	size_t bitmap_size = BITS_TO_LONGS(cache->slot_count) * sizeof(long);
	int node = cache->region->node;

	cache->slots = vzalloc_node(array_size(cache->slot_count, sizeof(*cache->slots)), node);
	cache->buckets = vzalloc_node(sizeof(*cache->buckets) << (64 - cache->bucket_shift), node);
	cache->free_slots =
		vzalloc_node(array_size(cache->slot_count, sizeof(*cache->free_slots)), node);
	cache->policy_state = vzalloc_node(cache->policy->state_size(cache->slot_count), node);
	cache->dirty = vzalloc_node(bitmap_size, node);
	cache->mapped = vzalloc_node(bitmap_size, node);
	cache->unflushed = flush_to_media ? vzalloc_node(bitmap_size, node) : NULL;

	if (cache->slots && cache->buckets && cache->free_slots && cache->policy_state &&
	    cache->dirty && cache->mapped && (cache->unflushed || !flush_to_media))
		return 0;
	nvdc_cache_destroy(cache);
	return -ENOMEM;
}

int nvdc_cache_init(struct nvdc_cache *cache, const struct nvdc_config *config,
		    const struct nvdc_region *region, struct nvdc_controller *controller)
{
	u32 number;
	int err;

	cache->controller = controller;
	cache->stats = controller->stats;
	cache->power = controller->power;
	cache->policy = config->policy;
	cache->slot_count = config->layout.slots;
	cache->unmapped_floor = clamp(cache->slot_count / 128, 64u, 256u);
	cache->bucket_shift = 63 - order_base_2(cache->slot_count);
	cache->region = region;
	cache->map = nvdc_region_page(region, NVDC_MAP_PAGE);
	spin_lock_init(&cache->lock);
	mutex_init(&cache->flush_lock);

	err = alloc_tables(cache, config->durability == NVDC_DURABILITY_MEDIA);
	if (err)
		return err;
	if (cache->policy->init)
		cache->policy->init(cache->policy_state, cache->slot_count);

	for (number = cache->slot_count; number--;) {
		struct nvdc_slot *slot = &cache->slots[number];

		slot->data = nvdc_piece_slot(region->pieces, number);
		slot->page = NVDC_NO_PAGE;
		atomic_set(&slot->leases, NVDC_BUSY);
		cache->free_slots[cache->free_count++] = number;
		cond_resched();
	}
	return 0;
}
