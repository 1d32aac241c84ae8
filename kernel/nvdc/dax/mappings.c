// SPDX-License-Identifier: GPL-2.0
/*
 * Records where each slot is mapped, and revokes those mappings.
 */
#include <linux/dax.h>
#include <linux/pagemap.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "compat.h"
#include "nvdc/cache/evict.h"
#include "nvdc/cache/lease.h"
#include "nvdc/dax/mappings.h"

#define REVOKE_TRIES 16
/* Owners that are gone leave only with a revocation: force one as the list grows. */
#define OWNERS_PER_PRUNE 64

static struct nvdc_frame *frame_of(struct nvdc_mappings *mappings, const struct nvdc_slot *slot)
{
	return &mappings->frames[nvdc_slot_number(mappings->cache, slot)];
}

static bool revoke_in_file(struct nvdc_mappings *mappings, struct nvdc_frame *frame,
			   const struct nvdc_owner *owner, bool in_batch)
{
	XA_STATE(xas, &owner->mapping->i_pages, owner->index);
	bool done;

	if (in_batch)
		nvdc_batches_unmap(&mappings->batches, owner->mapping, owner->index);
	else
		unmap_mapping_pages(owner->mapping, owner->index, 1, false);
	if (!nvdc_frame_settle(mappings->cache, frame))
		return false;

	xas_lock_irq(&xas);
	done = nvdc_frame_empty_entry(mappings->cache, frame, &xas, xas_load(&xas));
	xas_unlock_irq(&xas);
	return done;
}

static bool revoke_owner(struct nvdc_mappings *mappings, struct nvdc_frame *frame,
			 const struct nvdc_owner *owner, const struct nvdc_caller *caller,
			 bool *owner_gone)
{
	/* Faults revoke one slot after another; the rest want just this one. */
	const bool in_batch = caller->faulting;
	struct nvdc_file file;
	bool done;

	if (owner->mapping == caller->faulting)
		return revoke_in_file(mappings, frame, owner, in_batch);
	if (!caller->dax || !nvdc_file_get(mappings->files, &file, owner->mapping, frame->page)) {
		*owner_gone = true;
		return caller->dax || nvdc_file_is_known_gone(mappings->files, owner->mapping);
	}

	/*
	 * Truncate holds this lock while it looks for pins. Where mappings count as references,
	 * it would take a half-unmapped frame for pinned, and could wait out the frame's next use.
	 */
	done = filemap_invalidate_trylock_shared(owner->mapping);
	if (done) {
		done = revoke_in_file(mappings, frame, owner, in_batch);
		filemap_invalidate_unlock_shared(owner->mapping);
	}
	nvdc_file_put(mappings->files, &file);
	return done;
}

bool nvdc_revoke(struct nvdc_mappings *mappings, struct nvdc_slot *slot,
		 const struct nvdc_caller *caller)
{
	struct nvdc_frame *frame = frame_of(mappings, slot);
	enum nvdc_revocation outcome = NVDC_REVOKED;
	const struct nvdc_owner *owner;
	bool unmapped, begun, owner_gone = false;
	struct nvdc_owner first;

	spin_lock(&frame->lock);
	unmapped = !frame->owners;
	begun = nvdc_frame_begin_revoking(frame);
	first = frame->owner;
	spin_unlock(&frame->lock);
	if (!begun)
		return unmapped;

	/* New owners go in ahead of first.next, and only the revoker frees any. */
	for (owner = &first; owner && revoke_owner(mappings, frame, owner, caller, &owner_gone);)
		owner = owner->next;
	if (owner)
		outcome = NVDC_REVOKE_FAILED;
	else if (owner_gone && !list_empty(&mappings->files->watches))
		outcome = NVDC_REVOKED_BUT_DYING;

	unmapped = nvdc_frame_end_revoking(mappings->cache, frame, outcome);
	if (unmapped)
		nvdc_count_revocations(mappings->cache, 1);
	return unmapped;
}

bool nvdc_revoke_next(struct nvdc_mappings *mappings, const struct nvdc_caller *caller)
{
	struct nvdc_cache *cache = mappings->cache;
	unsigned int tries;

	for (tries = 0; tries < REVOKE_TRIES; tries++) {
		struct nvdc_slot *slot =
			nvdc_slot_next(cache, cache->mapped, true, &mappings->hand);

		if (slot && nvdc_revoke(mappings, slot, caller))
			return true;
	}
	return false;
}

static void revoke_for_bios(struct work_struct *work)
{
	static const struct nvdc_caller worker = { .dax = true };
	struct nvdc_mappings *mappings = container_of(work, struct nvdc_mappings, revoke_work);

	while (atomic_dec_if_positive(&mappings->revocations_wanted) >= 0) {
		nvdc_revoke_next(mappings, &worker);
		cond_resched();
	}
}

void nvdc_revoke_later(struct nvdc_mappings *mappings)
{
	if (atomic_add_unless(&mappings->revocations_wanted, 1, NVDC_REVOKE_AHEAD))
		queue_work(system_dfl_wq, &mappings->revoke_work);
}

static bool is_same_place(const struct nvdc_owner *a, const struct nvdc_owner *b)
{
	return a->mapping == b->mapping && a->index == b->index;
}

static bool has_owner(const struct nvdc_frame *frame, const struct nvdc_owner *wanted)
{
	const struct nvdc_owner *owner;

	for (owner = frame->owners ? &frame->owner : NULL; owner; owner = owner->next)
		if (is_same_place(owner, wanted))
			return true;
	return false;
}

static bool count_mapping(struct nvdc_mappings *mappings)
{
	struct nvdc_cache *cache = mappings->cache;
	/* Count, then look: see how a turn is taken. */
	int count = atomic_inc_return(&cache->mapped_count);

	if (count <= nvdc_mapped_limit(mappings))
		return true;
	atomic_dec(&cache->mapped_count);
	return false;
}

/*
 * Returns the number of owners if it added one and 0 if it knew this one; -EBUSY if no more
 * slots may be mapped, and -ENOMEM if it needs a *@spare.
 */
static int add_owner_locked(struct nvdc_mappings *mappings, struct nvdc_slot *slot,
			    const struct nvdc_owner *owner, struct nvdc_owner **spare)
{
	struct nvdc_cache *cache = mappings->cache;
	struct nvdc_frame *frame = frame_of(mappings, slot);

	if (has_owner(frame, owner))
		return 0;

	if (!frame->owners) {
		if (!count_mapping(mappings))
			return -EBUSY;
		if (frame->early)
			nvdc_batches_credit(&mappings->batches,
					    is_same_place(&frame->owner, owner) ?
						    NVDC_CREDIT_WASTED :
						    NVDC_CREDIT_GAINED);
		frame->owner = *owner;
		set_bit(nvdc_slot_number(cache, slot), cache->mapped);
	} else {
		if (!*spare)
			return -ENOMEM;
		**spare = (struct nvdc_owner){ owner->mapping, owner->index, frame->owner.next };
		frame->owner.next = *spare;
		*spare = NULL;
	}
	return ++frame->owners;
}

static int add_owner(struct nvdc_mappings *mappings, struct nvdc_slot *slot,
		     const struct nvdc_owner *owner)
{
	struct nvdc_frame *frame = frame_of(mappings, slot);
	struct nvdc_owner *spare = NULL;
	int result;

	do {
		spin_lock(&frame->lock);
		result = add_owner_locked(mappings, slot, owner, &spare);
		WRITE_ONCE(frame->overtaken, true);
		spin_unlock(&frame->lock);
	} while (result == -ENOMEM && (spare = kmalloc(sizeof(*spare), GFP_NOFS)));

	if (unlikely(spare))
		kfree(spare);
	return result;
}

struct nvdc_slot *nvdc_mappings_lease(struct nvdc_mappings *mappings, u64 page,
				      const struct nvdc_caller *caller, pgoff_t index)
{
	const struct nvdc_owner owner = { .mapping = caller->faulting, .index = index };
	struct nvdc_cache *cache = mappings->cache;
	unsigned long deadline = 0;

	for (;;) {
		struct nvdc_slot *slot = nvdc_cache_lease(cache, page, caller);
		int result;

		if (IS_ERR(slot))
			return slot;
		if (!nvdc_slot_is_mapped(cache, slot) &&
		    atomic_read(&cache->mapped_count) + NVDC_REVOKE_AHEAD >=
			    nvdc_mapped_limit(mappings))
			nvdc_revoke_next(mappings, caller);

		result = add_owner(mappings, slot, &owner);
		if (!result || (result > 0 && result % OWNERS_PER_PRUNE))
			return slot;

		nvdc_slot_release(slot);
		if (result > 0)
			nvdc_revoke(mappings, slot, caller);
		else if (result == -EBUSY)
			result = nvdc_cache_wait(caller, &deadline);
		if (result < 0)
			return ERR_PTR(result);
	}
}

int nvdc_mappings_init(struct nvdc_mappings *mappings, struct nvdc_cache *cache,
		       struct nvdc_files *files)
{
	u32 number;

	mappings->cache = cache;
	mappings->files = files;
	INIT_WORK(&mappings->revoke_work, revoke_for_bios);
	mappings->frames = vzalloc(array_size(cache->slot_count, sizeof(*mappings->frames)));
	if (!mappings->frames)
		return -ENOMEM;
	for (number = 0; number < cache->slot_count; number++) {
		struct nvdc_frame *frame = &mappings->frames[number];

		spin_lock_init(&frame->lock);
		frame->slot = &cache->slots[number];
		frame->page = nvdc_slot_frame(frame->slot);
		cond_resched();
	}
	mappings->batches = (struct nvdc_batches){ cache, mappings->frames };
	return 0;
}

void nvdc_mappings_destroy(struct nvdc_mappings *mappings)
{
	unsigned long number;

	cancel_work_sync(&mappings->revoke_work);
	for_each_set_bit(number, mappings->cache->mapped, mappings->cache->slot_count)
		nvdc_frame_free_owners(&mappings->frames[number]);
	vfree(mappings->frames);
}
