// SPDX-License-Identifier: GPL-2.0
/*
 * Records where each slot is mapped, and revokes those mappings.
 *
 * A revocation is optimistic. It works with no lock held, and counts only if no
 * fault has mapped the slot meanwhile, so a fault never waits for one.
 */
#include <linux/dax.h>
#include <linux/pagemap.h>
#include <linux/slab.h>
#include <linux/writeback.h>

#include "compat.h"
#include "nvdc/dax/files.h"
#include "nvdc/dax/mappings.h"
#include "nvdc/base/stats.h"
#include "nvdc/dax/waiters.h"

#define REVOKE_TRIES 16
/* Owners that are gone leave only with a revocation: force one as the list grows. */
#define OWNERS_PER_PRUNE 64

static void free_owners(struct nvdc_owner *owner)
{
	while (owner) {
		struct nvdc_owner *next = owner->next;

		kfree(owner);
		owner = next;
	}
}

struct revocation {
	struct nvdc_slot *slot;
	struct page *frame;
	u32 faults;
	bool owner_gone; /* its inode may still be dropping its entries */
};

static bool is_undisturbed(const struct revocation *revocation)
{
	return READ_ONCE(revocation->slot->faults) == revocation->faults &&
	       !compat_dax_page_is_pinned(revocation->frame);
}

static bool entry_is_dirty(struct address_space *mapping, pgoff_t index)
{
	return xa_get_mark(&mapping->i_pages, index, PAGECACHE_TAG_DIRTY) ||
	       xa_get_mark(&mapping->i_pages, index, PAGECACHE_TAG_TOWRITE);
}

/* Hands the entry's dirty tag over to the slot, which stays dirty. */
static bool clean_entry(const struct revocation *revocation, struct address_space *mapping,
			pgoff_t index)
{
	struct writeback_control range = {
		.sync_mode = WB_SYNC_ALL,
		.range_start = (loff_t)index << PAGE_SHIFT,
		.range_end = ((loff_t)index << PAGE_SHIFT) + PAGE_SIZE - 1,
	};

	if (!entry_is_dirty(mapping, index))
		return true;
	/* A pinned page may still be written to, so its tag must stay for msync. */
	return is_undisturbed(revocation) &&
	       !dax_writeback_mapping_range(mapping, nvdc_files_dax_device(), &range);
}

/*
 * The file's entry holds the frame's number, and a later fault would not replace it.
 *
 * invalidate_inode_pages2_range() would also take an entry that a fault has just mapped
 * again, or by which truncate finds a pinned page. A fault counts itself with its entry
 * locked, so the tree's lock makes the check and the change one step. The entry is emptied
 * rather than removed, because tasks that wait for it wake each other only while it exists.
 */
static bool empty_entry(const struct revocation *revocation, struct address_space *mapping,
			pgoff_t index, void *unlocked_entry)
{
	XA_STATE(xas, &mapping->i_pages, index);
	bool done;

	xas_lock_irq(&xas);
	done = xas_load(&xas) == unlocked_entry && !xas_get_mark(&xas, PAGECACHE_TAG_DIRTY) &&
	       !xas_get_mark(&xas, PAGECACHE_TAG_TOWRITE) && is_undisturbed(revocation);
	if (done) {
		xas_store(&xas, compat_dax_empty_entry());
		compat_dax_page_disown(revocation->frame);
	}
	xas_unlock_irq(&xas);
	return done;
}

static bool revoke_in_file(const struct revocation *revocation, const struct nvdc_owner *owner)
{
	struct address_space *mapping = owner->mapping;
	void *entry;

	unmap_mapping_pages(mapping, owner->index, 1, false);

	entry = xa_load(&mapping->i_pages, owner->index);
	if (!xa_is_value(entry) || compat_dax_entry_pfn(entry) != page_to_pfn(revocation->frame))
		return true;
	/* Waiting for a fault from inside another could close a cycle. */
	return !compat_dax_entry_is_locked(entry) &&
	       clean_entry(revocation, mapping, owner->index) &&
	       empty_entry(revocation, mapping, owner->index, entry);
}

static bool revoke_owner(struct revocation *revocation, const struct nvdc_owner *owner,
			 const struct nvdc_caller *caller)
{
	struct nvdc_file file;
	bool done;

	if (owner->mapping == caller->faulting)
		return revoke_in_file(revocation, owner);
	if (!caller->dax || !nvdc_file_get(&file, owner->mapping, revocation->frame)) {
		revocation->owner_gone = true;
		return caller->dax || nvdc_file_is_known_gone(owner->mapping);
	}

	/*
	 * Truncate holds this lock while it looks for pins. Where mappings count as references,
	 * it would take a half-unmapped frame for pinned, and could wait out the frame's next use.
	 */
	done = filemap_invalidate_trylock_shared(owner->mapping);
	if (done) {
		done = revoke_in_file(revocation, owner);
		filemap_invalidate_unlock_shared(owner->mapping);
	}
	nvdc_file_put(&file);
	return done;
}

/* Whether no entry refers to the frame any more. */
static bool retire(const struct revocation *revocation)
{
	/* fs/dax.c counts a shared frame's files without a common lock, so the count can be off. */
	if (!revocation->owner_gone || nvdc_files_none_mounted())
		compat_dax_page_reset(revocation->frame);
	return compat_dax_page_retire(revocation->frame);
}

bool nvdc_slot_revoke(struct nvdc_cache *cache, struct nvdc_slot *slot,
		      const struct nvdc_caller *caller)
{
	struct revocation revocation = { .slot = slot, .frame = nvdc_slot_frame(cache, slot) };
	const struct nvdc_owner *owner;
	struct nvdc_owner first;
	bool done;

	/* A fault holds its lease from before it counts itself until its mapping is in place. */
	spin_lock(&slot->lock);
	if (!slot->owners || slot->revoking || atomic_read_acquire(&slot->leases) > 0) {
		done = !slot->owners;
		spin_unlock(&slot->lock);
		return done;
	}
	slot->revoking = true;
	revocation.faults = slot->faults;
	first = slot->owner;
	spin_unlock(&slot->lock);

	/* New owners go in ahead of first.next, and only the revoker frees any. */
	done = true;
	for (owner = &first; owner && done; owner = owner->next)
		done = revoke_owner(&revocation, owner, caller);

	spin_lock(&slot->lock);
	done = done && is_undisturbed(&revocation) && !folio_mapped(page_folio(revocation.frame)) &&
	       retire(&revocation);
	if (done) {
		slot->owners = 0;
		slot->owner.next = NULL;
		clear_bit(nvdc_slot_number(cache, slot), cache->mapped);
	}
	slot->revoking = false;
	spin_unlock(&slot->lock);

	if (done) {
		atomic_dec(&cache->mapped_count);
		free_owners(first.next);
		nvdc_stat_inc(revocations);
	}
	return done;
}

bool nvdc_revoke_next(struct nvdc_cache *cache, const struct nvdc_caller *caller)
{
	unsigned int tries;

	for (tries = 0; tries < REVOKE_TRIES; tries++) {
		struct nvdc_slot *slot =
			nvdc_slot_next(cache, cache->mapped, true, &cache->mapped_hand);

		if (slot && nvdc_slot_revoke(cache, slot, caller))
			return true;
	}
	return false;
}

static void revoke_for_bios(struct work_struct *work)
{
	static const struct nvdc_caller worker = { .dax = true };
	struct nvdc_cache *cache = container_of(work, struct nvdc_cache, revoke_work);

	while (atomic_dec_if_positive(&cache->revocations_wanted) >= 0) {
		nvdc_revoke_next(cache, &worker);
		cond_resched();
	}
}

void nvdc_revoke_later(struct nvdc_cache *cache)
{
	if (atomic_add_unless(&cache->revocations_wanted, 1, NVDC_REVOKE_AHEAD))
		queue_work(system_dfl_wq, &cache->revoke_work);
}

static bool has_owner(const struct nvdc_slot *slot, const struct nvdc_owner *wanted)
{
	const struct nvdc_owner *owner;

	for (owner = slot->owners ? &slot->owner : NULL; owner; owner = owner->next)
		if (owner->mapping == wanted->mapping && owner->index == wanted->index)
			return true;
	return false;
}

static bool count_mapping(struct nvdc_cache *cache)
{
	/* Count, then look: see how a turn is taken. */
	int count = atomic_inc_return(&cache->mapped_count);

	if (count <= nvdc_mapped_limit(cache))
		return true;
	atomic_dec(&cache->mapped_count);
	return false;
}

/*
 * Returns the number of owners if it added one and 0 if it knew this one; -EBUSY if no more
 * slots may be mapped, and -ENOMEM if it needs a *@spare.
 */
static int add_owner_locked(struct nvdc_cache *cache, struct nvdc_slot *slot,
			    const struct nvdc_owner *owner, struct nvdc_owner **spare)
{
	if (has_owner(slot, owner))
		return 0;

	if (!slot->owners) {
		if (!count_mapping(cache))
			return -EBUSY;
		slot->owner = *owner;
		set_bit(nvdc_slot_number(cache, slot), cache->mapped);
	} else {
		if (!*spare)
			return -ENOMEM;
		**spare = (struct nvdc_owner){ owner->mapping, owner->index, slot->owner.next };
		slot->owner.next = *spare;
		*spare = NULL;
	}
	return ++slot->owners;
}

static int add_owner(struct nvdc_cache *cache, struct nvdc_slot *slot,
		     const struct nvdc_owner *owner)
{
	struct nvdc_owner *spare = NULL;
	int result;

	do {
		spin_lock(&slot->lock);
		result = add_owner_locked(cache, slot, owner, &spare);
		WRITE_ONCE(slot->faults, slot->faults + 1);
		spin_unlock(&slot->lock);
	} while (result == -ENOMEM && (spare = kmalloc(sizeof(*spare), GFP_NOFS)));

	kfree(spare);
	return result;
}

struct nvdc_slot *nvdc_cache_lease_to_map(struct nvdc_cache *cache, u64 page,
					  const struct nvdc_caller *caller, pgoff_t index)
{
	const struct nvdc_owner owner = { .mapping = caller->faulting, .index = index };
	unsigned long deadline = 0;

	for (;;) {
		struct nvdc_slot *slot = nvdc_cache_lease(cache, page, caller);
		int result;

		if (IS_ERR(slot))
			return slot;
		if (!nvdc_slot_is_mapped(cache, slot) &&
		    atomic_read(&cache->mapped_count) + NVDC_REVOKE_AHEAD >=
			    nvdc_mapped_limit(cache))
			nvdc_revoke_next(cache, caller);

		result = add_owner(cache, slot, &owner);
		nvdc_waiters_check_later(cache);
		if (!result || (result > 0 && result % OWNERS_PER_PRUNE))
			return slot;

		nvdc_slot_release(slot);
		if (result > 0)
			nvdc_slot_revoke(cache, slot, caller);
		else if (result == -EBUSY)
			result = nvdc_cache_wait(caller, &deadline);
		if (result < 0)
			return ERR_PTR(result);
	}
}

void nvdc_mapped_init(struct nvdc_cache *cache)
{
	INIT_WORK(&cache->revoke_work, revoke_for_bios);
	nvdc_waiters_init(cache);
}

void nvdc_mapped_stop(struct nvdc_cache *cache)
{
	nvdc_waiters_stop(cache);
	cancel_work_sync(&cache->revoke_work);
}

void nvdc_mapped_destroy(struct nvdc_cache *cache)
{
	unsigned long number;

	for_each_set_bit(number, cache->mapped, cache->slot_count)
		free_owners(cache->slots[number].owner.next);
}
