/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The fully associative cache of media pages.
 *
 * A slot keeps its page while it is leased or mapped. A lease is short, and
 * covers one copy or one fault. A slot becomes mapped only under a lease, and
 * stays so until it is revoked. To fill, write back or drop a slot, a task first
 * makes it busy, which it can only do while there is no lease.
 *
 * A hit takes no lock. The cache's lock and a slot's lock are leaves, and are never nested.
 */
#ifndef NVDC_CACHE_H
#define NVDC_CACHE_H

#include <linux/mm.h>
#include <linux/workqueue.h>

#include "nvdc/controller/controller.h"
#include "model/cache/ahead.h"

#define NVDC_BUSY (-1)
#define NVDC_PATIENCE (30 * HZ)
#define NVDC_FOREVER MAX_JIFFY_OFFSET

/*
 * The pages that a write must leave free, as clean slots or on the media, so that all can still
 * be read. DAX stops first, since its file system needs bios to go on and to delete files.
 */
#define NVDC_BIO_RESERVE 1024
#define NVDC_DAX_RESERVE 8192

/*
 * A place in a file where a fault mapped the slot. The file may be gone by now,
 * so the pointer is only a tag until nvdc_file_get() has vouched for it.
 */
struct nvdc_owner {
	struct address_space *mapping;
	pgoff_t index;
	struct nvdc_owner *next;
};

struct nvdc_slot {
	struct hlist_node hash;
	u64 page; /* changes only while the slot is busy; a free slot is busy */
	atomic_t leases; /* or NVDC_BUSY */
	bool prefetched; /* and not used since */

	/* Protects the rest, and the slot's bit in the mapped bitmap. */
	spinlock_t lock;
	u32 faults; /* tells a revoker whether it has been overtaken */
	u32 owners : 31;
	u32 revoking : 1;
	struct nvdc_owner owner;
};

struct nvdc_cache {
	struct nvdc_controller *controller;
	struct nvdc_power *power;
	const struct nvdc_policy *policy;
	void *policy_state;
	u32 slot_count;
	unsigned int bucket_bits;
	struct hlist_head *buckets;
	struct nvdc_slot *slots;
	void *data;
	unsigned long first_pfn;
	u64 *map; /* in the region; shows a slot dirty before the first store to it */
	unsigned long *dirty;
	unsigned long *mapped;
	/* Slots that the next flush must write back. NULL when the battery keeps them safe. */
	unsigned long *unflushed;
	/* Flushed, but open to stores that only fsync would report. Under flush_lock. */
	unsigned long *awaiting_fsync;

	/* Protects changes to the buckets, the policy's state and the free slots. */
	spinlock_t lock ____cacheline_aligned;
	u32 *free_slots;
	u32 free_count;
	u32 spares_lent; /* taken from the free slots until their victims are written back */
	struct nvdc_streams streams;

	atomic_t dirty_count;
	u32 dirty_limit; /* past it the cleaner has work */
	struct task_struct *cleaner;

	atomic_t mapped_count;
	int crowded_from; /* this many mapped slots, copies need turns */
	atomic_t turns;
	struct mutex turn_queue; /* held by the first of those that wait for one */
	wait_queue_head_t turn_ended;
	u32 mapped_hand; /* these four are only hints */
	u32 clean_hand;
	u32 sampling_hand;
	u32 unmapped_hand;
	atomic_t revocations_wanted;
	struct work_struct revoke_work;
	struct delayed_work waiters_work;
	struct mutex flush_lock;
};

/* Who wants a slot, which decides what may be done to get one. */
struct nvdc_caller {
	/*
	 * DAX callers may revoke mappings, and fail if they wait too long. Bios may do
	 * neither: a revocation can wait for a fault, and a fault for the log's bios.
	 */
	bool dax;
	/* A fatal signal may fail it. Not for a caller that would ignore that, or could not undo. */
	bool killable;
	unsigned long patience; /* in jiffies */
	struct address_space *faulting; /* whose invalidate_lock the caller holds, or NULL */
};

int nvdc_cache_init(struct nvdc_cache *cache, const struct nvdc_config *config,
		    const struct nvdc_region *region, struct nvdc_controller *controller);
void nvdc_cache_destroy(struct nvdc_cache *cache);

/* Leases the slot of @page, and fills one first if there is none. Counts a hit or a miss. */
struct nvdc_slot *nvdc_cache_lease(struct nvdc_cache *cache, u64 page,
				   const struct nvdc_caller *caller);
/* Gives NULL if @page is not cached, and an error if the power is off. Counts nothing. */
struct nvdc_slot *nvdc_cache_lease_cached(struct nvdc_cache *cache, u64 page);

static inline u32 nvdc_slot_number(const struct nvdc_cache *cache, const struct nvdc_slot *slot)
{
	return slot - cache->slots;
}

static inline void *nvdc_slot_data(const struct nvdc_cache *cache, const struct nvdc_slot *slot)
{
	return cache->data + ((size_t)nvdc_slot_number(cache, slot) << PAGE_SHIFT);
}

static inline unsigned long nvdc_slot_pfn(const struct nvdc_cache *cache,
					  const struct nvdc_slot *slot)
{
	return cache->first_pfn + nvdc_slot_number(cache, slot);
}

static inline struct page *nvdc_slot_frame(const struct nvdc_cache *cache,
					   const struct nvdc_slot *slot)
{
	return pfn_to_page(nvdc_slot_pfn(cache, slot));
}

static inline bool nvdc_slot_is_mapped(const struct nvdc_cache *cache, const struct nvdc_slot *slot)
{
	return test_bit(nvdc_slot_number(cache, slot), cache->mapped);
}

static inline bool nvdc_slot_is_dirty(const struct nvdc_cache *cache, const struct nvdc_slot *slot)
{
	return test_bit(nvdc_slot_number(cache, slot), cache->dirty);
}

/* Call under a lease, before new data is stored. Gives -ENOSPC if it could never be written back. */
static inline int nvdc_slot_may_write(struct nvdc_cache *cache, struct nvdc_slot *slot, u32 reserve)
{
	struct nvdc_media *media = cache->controller->media;
	u32 clean;

	if (likely(nvdc_slot_is_dirty(cache, slot)))
		return 0;
	clean = cache->slot_count - atomic_read(&cache->dirty_count);
	if (clean >= reserve || !media->ops->admit)
		return 0;
	return media->ops->admit(media, slot->page, reserve - clean);
}

/* Call under a lease, before the first store. */
void nvdc_slot_will_write(struct nvdc_cache *cache, struct nvdc_slot *slot);

/* Call after the stores, while the slot is still leased or mapped. */
static inline void nvdc_slot_did_write(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	if (cache->unflushed)
		set_bit(nvdc_slot_number(cache, slot), cache->unflushed);
}

static inline void nvdc_slot_release(struct nvdc_slot *slot)
{
	/* Whoever makes the slot busy next sees the holder's stores. */
	atomic_dec_return_release(&slot->leases);
}

/* For the cache's own files. */

/* Moves @hand past the next slot whose bit is @set. Gives NULL as it wraps around. */
static inline struct nvdc_slot *nvdc_slot_next(struct nvdc_cache *cache, const unsigned long *bits,
					       bool set, u32 *hand)
{
	u32 number = set ? find_next_bit(bits, cache->slot_count, READ_ONCE(*hand)) :
			   find_next_zero_bit(bits, cache->slot_count, READ_ONCE(*hand));

	WRITE_ONCE(*hand, number < cache->slot_count ? number + 1 : 0);
	return number < cache->slot_count ? &cache->slots[number] : NULL;
}

/* Makes a slot busy if it is neither leased nor mapped. */
bool nvdc_slot_claim(struct nvdc_cache *cache, struct nvdc_slot *slot);
/* These take a busy slot. */
void nvdc_slot_end_busy(struct nvdc_slot *slot, int leases);
void nvdc_slot_mark_clean(struct nvdc_cache *cache, struct nvdc_slot *slot);
void nvdc_slot_forget_page(struct nvdc_cache *cache, struct nvdc_slot *slot);
void nvdc_slot_free(struct nvdc_cache *cache, struct nvdc_slot *slot);

/* Fails if another task has found a slot for @page meanwhile. */
bool nvdc_slot_assign_page(struct nvdc_cache *cache, struct nvdc_slot *slot, u64 page);
/* Leaves a slot that was filled with @leases, and frees one that was not. */
void nvdc_slot_end_fill(struct nvdc_cache *cache, struct nvdc_slot *slot, int error, int leases);

/* evict.c */

struct nvdc_room {
	struct nvdc_slot *slot; /* busy, with no page */
	/* NULL, or the busy slot that @slot is a spare for. It has yet to be written back. */
	struct nvdc_slot *victim;
	u64 done_ns; /* when the miss began, or a writeback that made the room ended; or 0 */
};

/* @room has only its done_ns set. */
int nvdc_cache_make_room(struct nvdc_cache *cache, const struct nvdc_caller *caller,
			 struct nvdc_room *room);
/* Never waits for a command or for a slot. */
bool nvdc_cache_make_room_ahead(struct nvdc_cache *cache, const struct nvdc_caller *caller,
				struct nvdc_room *room);
/* Adds the writeback of the room's victim to @request, as its command or merged with it. */
void nvdc_room_add_writeback(struct nvdc_cache *cache, const struct nvdc_room *room,
			     struct nvdc_request *request);
/* Frees a room's victim that was written back, and keeps one that was not. */
void nvdc_victim_end(struct nvdc_cache *cache, struct nvdc_slot *victim, int error);
/* Gives back a room that was not needed. */
void nvdc_room_cancel(struct nvdc_cache *cache, const struct nvdc_room *room);
/* Pauses before another try for a slot. @deadline starts as 0. */
int nvdc_cache_wait(const struct nvdc_caller *caller, unsigned long *deadline);

/* prefetch.c */

/* Call after a miss on @page, or the first use of it if it was prefetched. */
void nvdc_prefetch_after(struct nvdc_cache *cache, u64 page, const struct nvdc_caller *caller);

/* zero.c */
int nvdc_cache_zero(struct nvdc_cache *cache, u64 page, u64 count);

/* flush.c */

/* Writes back a slot that the caller has claimed, and releases it. */
int nvdc_slot_clean(struct nvdc_cache *cache, struct nvdc_slot *slot, bool background);
/* Makes every finished write as durable as the durability setting promises. */
int nvdc_cache_flush(struct nvdc_cache *cache);

#endif /* NVDC_CACHE_H */
