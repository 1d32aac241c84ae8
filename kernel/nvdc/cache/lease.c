// SPDX-License-Identifier: GPL-2.0
/*
 * A page's way through the cache: a hit, or a miss that makes room and has the slot filled.
 */
#include "nvdc/base/trace.h"
#include "nvdc/cache/evict.h"
#include "nvdc/cache/lease.h"
#include "nvdc/cache/prefetch.h"

/*
 * The hand must pass a page before the policy comes back to it. Four slots for each miss are
 * enough while the pages in steady use fill up to three quarters of the cache.
 */
#define SAMPLED_PER_MISS 4

/*
 * A load or store through a mapping that is in place never reaches the driver. So that the policy
 * sees them, a hand goes round the slots and revokes their mappings. The pages stay cached, and
 * the next reference to each is a fault and a hit.
 */
static void sample_mappings(struct nvdc_cache *cache, const struct nvdc_caller *caller)
{
	unsigned int i;

	for (i = 0; i < SAMPLED_PER_MISS && atomic_read(&cache->mapped_count); i++) {
		u32 number = READ_ONCE(cache->sampling_hand);

		WRITE_ONCE(cache->sampling_hand, number + 1 < cache->slot_count ? number + 1 : 0);
		if (!nvdc_slot_is_mapped(cache, &cache->slots[number]))
			continue;
		if (caller->dax)
			nvdc_slot_unmap(cache, &cache->slots[number], caller);
		else
			cache->mapper->revoke_later(cache->mapper);
	}
}

static int fill(struct nvdc_cache *cache, const struct nvdc_room *room, bool killable)
{
	struct nvdc_request request = {
		.command = { NVDC_CACHEFILL, nvdc_slot_number(cache, room->slot),
			     room->slot->page },
		.killable = killable,
		.done_ns = room->done_ns,
	};
	int err;

	if (room->victim)
		nvdc_room_add_writeback(cache, room, &request);
	err = nvdc_controller_run(cache->controller, &request);
	if (room->victim)
		nvdc_victim_end(cache, room->victim, request.merged_error);
	nvdc_slot_end_fill(cache, room->slot, err, 1);
	return err;
}

/* Gives a leased slot, an error, or NULL if another task is ahead. */
static struct nvdc_slot *miss(struct nvdc_cache *cache, u64 page, const struct nvdc_caller *caller)
{
	u64 start_ns = ktime_get_ns(), took_ns;
	/* Revoking is the emulator's work, so the model's clock starts before it. */
	struct nvdc_room room = { .done_ns = start_ns };
	int err;

	if (cache->policy->touch)
		sample_mappings(cache, caller);
	err = nvdc_cache_make_room(cache, caller, &room);
	if (err)
		return ERR_PTR(err);
	if (!nvdc_slot_assign_page(cache, room.slot, page)) {
		nvdc_room_cancel(cache, &room);
		return NULL;
	}

	nvdc_stat_inc(cache->stats, misses);
	err = fill(cache, &room, caller->killable);
	if (err)
		return ERR_PTR(err == -EINTR ? err : -EIO);
	took_ns = ktime_get_ns() - start_ns;
	nvdc_histogram_add(cache->stats, miss_ns, took_ns);
	trace_nvdc_miss(cache->stats, page, took_ns);
	nvdc_prefetch_after(cache, page, caller);
	return room.slot;
}

static void hit(struct nvdc_cache *cache, struct nvdc_slot *slot, const struct nvdc_caller *caller)
{
	nvdc_stat_inc(cache->stats, hits);
	/* To the policy, the first use of a prefetched page is the one that filled it. */
	if (READ_ONCE(slot->prefetched) && xchg(&slot->prefetched, false)) {
		nvdc_stat_inc(cache->stats, prefetch_hits);
		nvdc_prefetch_after(cache, slot->page, caller);
	} else {
		nvdc_slot_touch(cache, slot);
	}
}

static struct nvdc_slot *hit_or_miss(struct nvdc_cache *cache, u64 page,
				     const struct nvdc_caller *caller)
{
	for (;;) {
		struct nvdc_slot *slot = nvdc_cache_lookup(cache, page);

		if (!slot) {
			slot = miss(cache, page, caller);
			if (slot)
				return slot;
		} else if (nvdc_slot_lease(slot, page)) {
			hit(cache, slot, caller);
			return slot;
		}
	}
}

/* Call with the lease taken, so that a power cut either waits for it or is seen here. */
static struct nvdc_slot *if_powered(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	if (IS_ERR_OR_NULL(slot) || !nvdc_power_is_off(cache->power))
		return slot;
	nvdc_slot_release(slot);
	return ERR_PTR(nvdc_power_refuse(cache->power));
}

struct nvdc_slot *nvdc_cache_lease(struct nvdc_cache *cache, u64 page,
				   const struct nvdc_caller *caller)
{
	return if_powered(cache, hit_or_miss(cache, page, caller));
}

struct nvdc_slot *nvdc_cache_lease_cached(struct nvdc_cache *cache, u64 page)
{
	struct nvdc_slot *slot;

	do {
		spin_lock(&cache->lock);
		slot = nvdc_cache_lookup(cache, page);
		spin_unlock(&cache->lock);
	} while (slot && !nvdc_slot_lease(slot, page));
	return if_powered(cache, slot);
}
