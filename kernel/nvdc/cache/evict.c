// SPDX-License-Identifier: GPL-2.0
/*
 * Makes room for a page: picks a victim, has it revoked if it is mapped, and
 * writes it back if it is dirty.
 */
#include <linux/sched/signal.h>

#include "nvdc/base/log.h"
#include "nvdc/base/trace.h"
#include "nvdc/cache/evict.h"

/* After this many of the policy's candidates, any slot that is not mapped will do. */
#define POLICY_TRIES 16
/* A search that has failed to write back this many victims blames the media. */
#define MAX_FAILED_WRITEBACKS 1024u

struct search {
	struct nvdc_cache *cache;
	const struct nvdc_caller *caller;
	struct nvdc_room *room;
	bool may_borrow; /* a spare slot, and leave the writeback to the caller */
	bool may_wait; /* for a writeback */
	bool media_is_full;
	unsigned int failed_writebacks;
};

static u32 spares_wanted(const struct nvdc_cache *cache)
{
	return nvdc_spare_slots(&cache->controller->schedule.timing, cache->slot_count);
}

static bool take_free(struct search *search, u32 spares, bool borrows)
{
	struct nvdc_cache *cache = search->cache;
	bool taken;

	if (!READ_ONCE(cache->free_count))
		return false;
	spin_lock(&cache->lock);
	taken = cache->free_count && cache->free_count + cache->spares_lent > spares;
	if (taken) {
		search->room->slot = &cache->slots[cache->free_slots[--cache->free_count]];
		cache->spares_lent += borrows;
	}
	spin_unlock(&cache->lock);
	return taken;
}

static void evict(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	trace_nvdc_evict(cache->stats, slot->page, nvdc_slot_number(cache, slot));
	nvdc_slot_forget_page(cache, slot);
	nvdc_stat_inc(cache->stats, evictions);
}

void nvdc_room_add_writeback(struct nvdc_cache *cache, const struct nvdc_room *room,
			     struct nvdc_request *request)
{
	*(request->command.opcode ? &request->merged : &request->command) =
		(struct nvdc_command){ NVDC_WRITEBACK, nvdc_slot_number(cache, room->victim),
				       room->victim->page };
	request->redundant = !nvdc_slot_is_dirty(cache, room->victim);
}

void nvdc_victim_end(struct nvdc_cache *cache, struct nvdc_slot *victim, int error)
{
	if (error)
		nvdc_slot_end_busy(victim, 0);
	else
		evict(cache, victim);

	spin_lock(&cache->lock);
	if (!error)
		cache->free_slots[cache->free_count++] = nvdc_slot_number(cache, victim);
	cache->spares_lent--;
	spin_unlock(&cache->lock);
}

void nvdc_room_cancel(struct nvdc_cache *cache, const struct nvdc_room *room)
{
	if (room->victim)
		nvdc_victim_end(cache, room->victim, -ECANCELED);
	nvdc_slot_free(cache, room->slot);
}

static bool write_back_now(struct search *search, struct nvdc_slot *slot)
{
	struct nvdc_request writeback = { .killable = search->caller->killable,
					  .done_ns = search->room->done_ns };

	nvdc_room_add_writeback(search->cache, &(struct nvdc_room){ .victim = slot }, &writeback);
	if (nvdc_controller_run(search->cache->controller, &writeback)) {
		search->media_is_full = writeback.error == -ENOSPC;
		search->failed_writebacks++;
		return false;
	}
	search->room->done_ns = writeback.done_ns;
	return true;
}

static bool try_evict(struct search *search, struct nvdc_slot *slot)
{
	struct nvdc_cache *cache = search->cache;

	if (!nvdc_slot_claim(cache, slot))
		return false;

	if (nvdc_slot_is_dirty(cache, slot) ||
	    nvdc_controller_setting(cache->controller, writeback_clean)) {
		if (search->may_borrow && take_free(search, 0, true)) {
			search->room->victim = slot;
			return true;
		}
		if (!search->may_wait || !write_back_now(search, slot)) {
			nvdc_slot_end_busy(slot, 0);
			return false;
		}
	}
	evict(cache, slot);
	search->room->slot = slot;
	return true;
}

static struct nvdc_slot *candidate(struct nvdc_cache *cache)
{
	/* Hits could keep it asking for good; one round of stale marks cannot take longer. */
	u32 patience = 4 * cache->slot_count / NVDC_POLICY_STEPS + 1, number;

	for (;;) {
		spin_lock(&cache->lock);
		number = cache->policy->candidate(cache->policy_state);
		spin_unlock(&cache->lock);
		if (number != NVDC_ASK_AGAIN || !patience--)
			return number < cache->slot_count ? &cache->slots[number] : NULL;
		cond_resched();
	}
}

/* When the media is full, the few clean slots are the only ones that can be had. */
static bool any_clean(struct search *search)
{
	struct nvdc_cache *cache = search->cache;
	unsigned int tries;

	for (tries = 0; tries < cache->unmapped_floor; tries++) {
		struct nvdc_slot *slot =
			nvdc_slot_next(cache, cache->dirty, false, &cache->clean_hand);

		if (slot && nvdc_slot_unmap(cache, slot, search->caller) && try_evict(search, slot))
			return true;
	}
	return false;
}

static bool by_policy(struct search *search)
{
	struct nvdc_cache *cache = search->cache;
	struct nvdc_slot *slot;
	unsigned int tries;

	for (tries = 0; tries < POLICY_TRIES && (slot = candidate(cache)); tries++) {
		if (atomic_read(&slot->leases) > 0) {
			cache->mapper->check_leases(cache->mapper);
			continue;
		}
		if (!nvdc_slot_unmap(cache, slot, search->caller)) {
			if (search->caller->dax)
				continue;
			cache->mapper->revoke_later(cache->mapper);
			break;
		}
		if (try_evict(search, slot) || (search->media_is_full && any_clean(search)))
			return true;
		/* The next would need a spare too, and would lose its turn for nothing. */
		if (!search->may_wait && !READ_ONCE(cache->free_count))
			break;
	}
	return false;
}

static bool any_unmapped(struct search *search)
{
	struct nvdc_cache *cache = search->cache;
	unsigned int tries;

	for (tries = 0; tries < cache->unmapped_floor; tries++) {
		struct nvdc_slot *slot =
			nvdc_slot_next(cache, cache->mapped, false, &cache->unmapped_hand);

		if (slot && try_evict(search, slot))
			return true;
	}
	return false;
}

/* After a change of settings or a failed writeback there are too few: each miss adds one. */
static void add_spare(struct nvdc_cache *cache, const struct nvdc_caller *caller)
{
	struct nvdc_room room = { NULL };
	struct search search = { cache, caller, &room, .may_wait = true };

	if (by_policy(&search))
		nvdc_slot_free(cache, room.slot);
}

bool nvdc_cache_make_room_ahead(struct nvdc_cache *cache, const struct nvdc_caller *caller,
				struct nvdc_room *room)
{
	struct search search = { cache, caller, room, .may_borrow = true };

	*room = (struct nvdc_room){ NULL };
	return take_free(&search, spares_wanted(cache), false) || by_policy(&search);
}

static bool is_killed(const struct nvdc_caller *caller)
{
	return caller->killable && fatal_signal_pending(current);
}

int nvdc_cache_wait(const struct nvdc_caller *caller, unsigned long *deadline)
{
	if (!caller->dax) {
		schedule_timeout_uninterruptible(1);
		return 0;
	}

	if (!*deadline)
		*deadline = (jiffies + caller->patience) | 1;
	if (!caller->patience || time_after(jiffies, *deadline)) {
		if (caller->patience == NVDC_PATIENCE)
			pr_err_ratelimited(
				"no slot came free in %d s; pin fewer pages or raise cache_size\n",
				NVDC_PATIENCE / HZ);
		return -EIO;
	}
	set_current_state(caller->killable ? TASK_KILLABLE : TASK_UNINTERRUPTIBLE);
	schedule_timeout(1);
	return is_killed(caller) ? -EINTR : 0;
}

int nvdc_cache_make_room(struct nvdc_cache *cache, const struct nvdc_caller *caller,
			 struct nvdc_room *room)
{
	struct search search = {
		cache,
		caller,
		room,
		.may_wait = true,
		.may_borrow = nvdc_controller_setting(cache->controller, merge_commands),
	};
	u32 spares = spares_wanted(cache);
	unsigned long deadline = 0;

	if (READ_ONCE(cache->free_count) + READ_ONCE(cache->spares_lent) < spares)
		add_spare(cache, caller);

	for (;;) {
		unsigned int failed = search.failed_writebacks;
		int err;

		if (take_free(&search, spares, false) || by_policy(&search) ||
		    any_unmapped(&search) || take_free(&search, 0, false))
			return 0;
		if (nvdc_power_is_off(cache->power))
			return nvdc_power_refuse(cache->power);
		if (search.failed_writebacks >= min(2 * cache->slot_count, MAX_FAILED_WRITEBACKS))
			return -EIO;
		if (search.failed_writebacks != failed && !is_killed(caller))
			continue;

		/* The host is not to blame for this wait. */
		room->done_ns = 0;
		err = nvdc_cache_wait(caller, &deadline);
		if (err)
			return err;
	}
}
