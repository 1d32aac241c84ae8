// SPDX-License-Identifier: GPL-2.0
/*
 * Takes a frame out of a file's entry, once the page tables have lost it.
 */
#include <linux/slab.h>

#include "nvdc/dax/frame.h"

/* Does for the frame's stores what fsync would, since no later fsync will find them. */
bool nvdc_frame_settle(struct nvdc_cache *cache, struct nvdc_frame *frame)
{
	/* A pinned page may still be written to, so its tag must stay for msync. */
	if (!nvdc_frame_is_undisturbed(frame))
		return false;
	if (!cache->controller->media->in_memory && nvdc_slot_is_dirty(cache, frame->slot))
		nvdc_persist(frame->slot->data, PAGE_SIZE);
	return true;
}

static __always_inline bool take_tag(struct xa_state *xas, xa_mark_t tag)
{
	if (!xa_marked(xas->xa, tag) || !xas_get_mark(xas, tag))
		return false;
	xas_clear_mark(xas, tag);
	return true;
}

/*
 * The file's entry holds the frame's number, and a later fault would not replace it.
 *
 * invalidate_inode_pages2_range() would also take an entry that a fault has just mapped
 * again, or by which truncate finds a pinned page. A fault counts itself with its entry
 * locked, so the tree's lock makes the check and the change one step. The entry is emptied
 * rather than removed, because tasks that wait for it wake each other only while it exists.
 */
bool nvdc_frame_empty_entry(struct nvdc_cache *cache, struct nvdc_frame *frame,
			    struct xa_state *xas, void *entry)
{
	bool tagged;

	if (!xa_is_value(entry) || compat_dax_entry_pfn(entry) != page_to_pfn(frame->page))
		return true;
	/* Waiting for a fault from inside another could close a cycle. */
	if (compat_dax_entry_is_locked(entry) || !nvdc_frame_is_undisturbed(frame))
		return false;

	/* The slot takes the tag over with interrupts off, as nvdc_dirty_tags_collect() expects. */
	tagged = take_tag(xas, PAGECACHE_TAG_DIRTY);
	tagged |= take_tag(xas, PAGECACHE_TAG_TOWRITE);
	if (tagged && cache->unflushed && nvdc_slot_is_dirty(cache, frame->slot))
		nvdc_slot_did_write(cache, frame->slot);
	xas_store(xas, compat_dax_empty_entry());
	compat_dax_page_disown(frame->page);
	return true;
}

void nvdc_frame_free_owners(struct nvdc_frame *frame)
{
	while (frame->owner.next) {
		struct nvdc_owner *owner = frame->owner.next;

		frame->owner.next = owner->next;
		kfree(owner);
	}
}

/* Whether no entry refers to the frame any more. */
static bool retire(struct page *page, enum nvdc_revocation outcome)
{
	/* fs/dax.c counts a shared frame's files without a common lock, so the count can be off. */
	if (outcome != NVDC_REVOKED_BUT_DYING)
		compat_dax_page_reset(page);
	return compat_dax_page_retire(page);
}

bool nvdc_frame_end_revoking(struct nvdc_cache *cache, struct nvdc_frame *frame,
			     enum nvdc_revocation outcome)
{
	bool done;

	spin_lock(&frame->lock);
	done = outcome != NVDC_REVOKE_FAILED && nvdc_frame_is_undisturbed(frame) &&
	       !folio_mapped(page_folio(frame->page)) && retire(frame->page, outcome);
	if (done) {
		frame->owners = 0;
		frame->early = outcome == NVDC_REVOKED_EARLY;
		nvdc_frame_free_owners(frame);
		clear_bit(nvdc_slot_number(cache, frame->slot), cache->mapped);
	}
	frame->revoking = false;
	spin_unlock(&frame->lock);
	return done;
}
