/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The fully associative cache of media pages.
 *
 * A slot keeps its page while it is leased or mapped. A lease is short, and
 * covers one copy or one fault. A slot becomes mapped only under a lease, and
 * stays so until it is revoked. To fill, write back or drop a slot, a task first
 * makes it busy, which it can only do while there is no lease.
 *
 * A hit takes no lock. The cache's lock is a leaf.
 */
#ifndef NVDC_CACHE_H
#define NVDC_CACHE_H

#include <linux/hash.h>
#include <linux/mm.h>

#include "model/cache/ahead.h"
#include "nvdc/controller/controller.h"

#define NVDC_BUSY (-1)
#define NVDC_PATIENCE (30 * HZ)
#define NVDC_FOREVER MAX_JIFFY_OFFSET

/*
 * The pages that a write must leave free, as clean slots or on the media, so that all can still
 * be read. DAX stops first, since its file system needs bios to go on and to delete files.
 */
#define NVDC_BIO_RESERVE 1024
#define NVDC_DAX_RESERVE 8192

struct nvdc_slot {
	struct nvdc_slot *next; /* in its bucket */
	void *data;
	u64 page; /* changes only while the slot is busy; a free slot is busy */
	atomic_t leases; /* or NVDC_BUSY */
	bool prefetched; /* and not used since */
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

/* What the cache needs of the layer that maps its slots, and that keeps the mapped bitmap. */
struct nvdc_mapper {
	/* Tries to leave the slot unmapped. Its page stays cached. */
	bool (*revoke)(struct nvdc_mapper *mapper, struct nvdc_slot *slot,
		       const struct nvdc_caller *caller);
	/* Has a worker revoke some slot, for a caller that may not. */
	void (*revoke_later)(struct nvdc_mapper *mapper);
	/* A lease is in the way, and may have outlived its operation. Does not sleep. */
	void (*check_leases)(struct nvdc_mapper *mapper);
	/* These two run under flush_lock. The first marks slots that have stores to flush. */
	void (*collect_stores)(struct nvdc_mapper *mapper);
	/* Whether it will hear of any later store through a mapping of the slot. */
	bool (*watch_stores)(struct nvdc_mapper *mapper, struct nvdc_slot *slot);
};

struct nvdc_cache {
	struct nvdc_mapper *mapper;
	struct nvdc_controller *controller;
	struct nvdc_stats *stats;
	struct nvdc_power *power;
	const struct nvdc_policy *policy;
	void *policy_state;
	u32 slot_count;
	u32 unmapped_floor; /* this many are never mapped, so that a bio can always get one */
	unsigned int bucket_shift; /* that leaves as many bits of a hash as number the buckets */
	struct nvdc_slot **buckets;
	struct nvdc_slot *slots;
	const struct nvdc_region *region;
	u64 *map; /* in the region; shows a slot dirty before the first store to it */
	unsigned long *dirty;
	unsigned long *mapped;
	/* Slots that the next flush must write back. NULL when the battery keeps them safe. */
	unsigned long *unflushed;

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
	u32 clean_hand; /* these three are only hints */
	u32 sampling_hand;
	u32 unmapped_hand;
	struct mutex flush_lock;
};

int nvdc_cache_init(struct nvdc_cache *cache, const struct nvdc_config *config,
		    const struct nvdc_region *region, struct nvdc_controller *controller);
void nvdc_cache_destroy(struct nvdc_cache *cache);

static inline u32 nvdc_slot_number(const struct nvdc_cache *cache, const struct nvdc_slot *slot)
{
	return slot - cache->slots;
}

static inline unsigned long nvdc_slot_pfn(const struct nvdc_slot *slot)
{
	return PHYS_PFN(__pa(slot->data));
}

static inline struct page *nvdc_slot_frame(const struct nvdc_slot *slot)
{
	return pfn_to_page(nvdc_slot_pfn(slot));
}

static inline bool nvdc_slot_is_mapped(const struct nvdc_cache *cache, const struct nvdc_slot *slot)
{
	return test_bit(nvdc_slot_number(cache, slot), cache->mapped);
}

static inline bool nvdc_slot_is_dirty(const struct nvdc_cache *cache, const struct nvdc_slot *slot)
{
	return test_bit(nvdc_slot_number(cache, slot), cache->dirty);
}

static inline struct nvdc_slot **nvdc_bucket_for(struct nvdc_cache *cache, u64 page)
{
	return &cache->buckets[page * GOLDEN_RATIO_64 >> cache->bucket_shift];
}

/*
 * Slots are never freed, so this is safe without the lock. It may then miss a
 * page, if a slot moves to another bucket under it.
 */
static __always_inline struct nvdc_slot *nvdc_cache_lookup(struct nvdc_cache *cache, u64 page)
{
	struct nvdc_slot *slot = READ_ONCE(*nvdc_bucket_for(cache, page));

	while (slot && unlikely(READ_ONCE(slot->page) != page))
		slot = READ_ONCE(slot->next);
	return slot;
}

/* Call under a lease, before new data is stored. Gives -ENOSPC if it could never be written back. */
static __always_inline int nvdc_slot_may_write(struct nvdc_cache *cache, struct nvdc_slot *slot,
					       u32 reserve)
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

/* Call after the stores, while the slot is still leased or mapped. */
static __always_inline void nvdc_slot_did_write(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	if (unlikely(cache->unflushed))
		set_bit(nvdc_slot_number(cache, slot), cache->unflushed);
}

void nvdc_slot_mark_dirty(struct nvdc_cache *cache, struct nvdc_slot *slot);

/* Call under a lease, before the first store. */
static __always_inline void nvdc_slot_will_write(struct nvdc_cache *cache, struct nvdc_slot *slot)
{
	/* Early too: copy on write commits its new block before the lease ends. */
	nvdc_slot_did_write(cache, slot);
	if (unlikely(!nvdc_slot_is_dirty(cache, slot)))
		nvdc_slot_mark_dirty(cache, slot);
}

static inline void nvdc_slot_release(struct nvdc_slot *slot)
{
	/* Whoever makes the slot busy next sees the holder's stores. */
	atomic_dec_return_release(&slot->leases);
}

/* Waits while the slot is busy. Fails if it has lost @page. */
bool nvdc_slot_lease(struct nvdc_slot *slot, u64 page);

/* Whether the slot is unmapped, or could be made so. */
static inline bool nvdc_slot_unmap(struct nvdc_cache *cache, struct nvdc_slot *slot,
				   const struct nvdc_caller *caller)
{
	return !nvdc_slot_is_mapped(cache, slot) ||
	       cache->mapper->revoke(cache->mapper, slot, caller);
}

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

#endif /* NVDC_CACHE_H */
