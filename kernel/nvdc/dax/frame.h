/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where a slot is mapped, and the steps that revoke it.
 *
 * A revocation is optimistic. It works with no lock held, and counts only if no
 * fault has mapped the slot meanwhile, so a fault never waits for one.
 */
#ifndef NVDC_FRAME_H
#define NVDC_FRAME_H

#include "compat.h"
#include "nvdc/cache/cache.h"

/*
 * A place in a file where a fault mapped the slot. The file may be gone by now,
 * so the pointer is only a tag until nvdc_file_get() has vouched for it.
 */
struct nvdc_owner {
	struct address_space *mapping;
	pgoff_t index;
	struct nvdc_owner *next;
};

struct nvdc_frame {
	/* A leaf. Protects the rest, and the slot's bit in the mapped bitmap. */
	spinlock_t lock;
	u32 owners;
	bool revoking;
	bool overtaken; /* by a fault, since the revocation began */
	bool early; /* it was revoked only for being near another; @owner is its last */
	struct nvdc_owner owner;
	struct nvdc_slot *slot;
	struct page *page;
};

/* Call with the frame's lock. If it succeeds, only the caller may remove owners. */
static inline bool nvdc_frame_begin_revoking(struct nvdc_frame *frame)
{
	/* A fault holds its lease from before it counts itself until its mapping is in place. */
	if (!frame->owners || frame->revoking || atomic_read_acquire(&frame->slot->leases) > 0)
		return false;
	frame->revoking = true;
	WRITE_ONCE(frame->overtaken, false);
	return true;
}

static inline bool nvdc_frame_is_undisturbed(const struct nvdc_frame *frame)
{
	return !READ_ONCE(frame->overtaken) && !compat_dax_page_is_pinned(frame->page);
}

/* For a frame that a file no longer maps: these two, in this order, take it from that file. */
bool nvdc_frame_settle(struct nvdc_cache *cache, struct nvdc_frame *frame);
/* @xas is locked, and has just loaded @entry. */
bool nvdc_frame_empty_entry(struct nvdc_cache *cache, struct nvdc_frame *frame,
			    struct xa_state *xas, void *entry);

enum nvdc_revocation {
	NVDC_REVOKE_FAILED,
	NVDC_REVOKED, /* no entry of an owner refers to the frame */
	NVDC_REVOKED_EARLY,
	NVDC_REVOKED_BUT_DYING, /* an owner is gone, and may still be dropping its entries */
};

/* Says whether the slot is now unmapped. The caller then counts it. */
bool nvdc_frame_end_revoking(struct nvdc_cache *cache, struct nvdc_frame *frame,
			     enum nvdc_revocation outcome);
/* Leaves only the first. */
void nvdc_frame_free_owners(struct nvdc_frame *frame);

static inline void nvdc_count_revocations(struct nvdc_cache *cache, int count)
{
	atomic_sub(count, &cache->mapped_count);
	nvdc_stat_add(cache->stats, revocations, count);
}

#endif /* NVDC_FRAME_H */
