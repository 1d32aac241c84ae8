// SPDX-License-Identifier: GPL-2.0
/*
 * Flush and FUA. The battery makes a store durable once it has left the CPU;
 * with durability=media it has to reach the backing store.
 */
#include "nvdc/cache/flush.h"
#include "nvdc/cache/lease.h"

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

/* Others may be storing to a slot that cannot be claimed, so it stays dirty. */
static int flush_leased(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	u32 number = nvdc_slot_number(cache, slot);
	bool in_use;
	int err;

	if (!test_and_clear_bit(number, cache->unflushed))
		return 0;
	in_use =
		atomic_read(&slot->leases) > 1 || !cache->mapper->watch_stores(cache->mapper, slot);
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

	/* A second flush must not finish ahead of the writebacks that the first has taken on. */
	mutex_lock(&cache->flush_lock);
	cache->mapper->collect_stores(cache->mapper);
	for_each_set_bit(number, cache->unflushed, cache->slot_count)
		failed |= flush_slot(cache, &cache->slots[number]) != 0;
	mutex_unlock(&cache->flush_lock);

	return nvdc_controller_run(cache->controller, &flush) || failed ? -EIO : 0;
}
