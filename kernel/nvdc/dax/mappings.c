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
#include <linux/vmalloc.h>
#include <linux/writeback.h>

#include "compat.h"
#include "nvdc/cache/evict.h"
#include "nvdc/cache/lease.h"
#include "nvdc/dax/mappings.h"

#define REVOKE_TRIES 16
/* Owners that are gone leave only with a revocation: force one as the list grows. */
#define OWNERS_PER_PRUNE 64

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
	u32 faults; /* tells a revoker whether it has been overtaken */
	u32 owners : 31;
	u32 revoking : 1;
	struct nvdc_owner owner;
};

static struct nvdc_frame *frame_of(struct nvdc_mappings *mappings, const struct nvdc_slot *slot)
{
	return &mappings->frames[nvdc_slot_number(mappings->cache, slot)];
}

static void free_owners(struct nvdc_owner *owner)
{
	while (owner) {
		struct nvdc_owner *next = owner->next;

		kfree(owner);
		owner = next;
	}
}

struct revocation {
	struct nvdc_files *files;
	struct nvdc_frame *frame;
	struct page *page;
	u32 faults;
	bool owner_gone; /* its inode may still be dropping its entries */
};

static bool is_undisturbed(const struct revocation *revocation)
{
	return READ_ONCE(revocation->frame->faults) == revocation->faults &&
	       !compat_dax_page_is_pinned(revocation->page);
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
	       !dax_writeback_mapping_range(mapping, revocation->files->dax_device, &range);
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
		compat_dax_page_disown(revocation->page);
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
	if (!xa_is_value(entry) || compat_dax_entry_pfn(entry) != page_to_pfn(revocation->page))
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
	if (!caller->dax ||
	    !nvdc_file_get(revocation->files, &file, owner->mapping, revocation->page)) {
		revocation->owner_gone = true;
		return caller->dax || nvdc_file_is_known_gone(revocation->files, owner->mapping);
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
	nvdc_file_put(revocation->files, &file);
	return done;
}

/* Whether no entry refers to the frame any more. */
static bool retire(const struct revocation *revocation)
{
	/* fs/dax.c counts a shared frame's files without a common lock, so the count can be off. */
	if (!revocation->owner_gone || list_empty(&revocation->files->watches))
		compat_dax_page_reset(revocation->page);
	return compat_dax_page_retire(revocation->page);
}

bool nvdc_revoke(struct nvdc_mappings *mappings, struct nvdc_slot *slot,
		 const struct nvdc_caller *caller)
{
	struct nvdc_cache *cache = mappings->cache;
	struct nvdc_frame *frame = frame_of(mappings, slot);
	struct revocation revocation = { mappings->files, frame, nvdc_slot_frame(cache, slot) };
	const struct nvdc_owner *owner;
	struct nvdc_owner first;
	bool done;

	/* A fault holds its lease from before it counts itself until its mapping is in place. */
	spin_lock(&frame->lock);
	if (!frame->owners || frame->revoking || atomic_read_acquire(&slot->leases) > 0) {
		done = !frame->owners;
		spin_unlock(&frame->lock);
		return done;
	}
	frame->revoking = true;
	revocation.faults = frame->faults;
	first = frame->owner;
	spin_unlock(&frame->lock);

	/* New owners go in ahead of first.next, and only the revoker frees any. */
	done = true;
	for (owner = &first; owner && done; owner = owner->next)
		done = revoke_owner(&revocation, owner, caller);

	spin_lock(&frame->lock);
	done = done && is_undisturbed(&revocation) && !folio_mapped(page_folio(revocation.page)) &&
	       retire(&revocation);
	if (done) {
		frame->owners = 0;
		frame->owner.next = NULL;
		clear_bit(nvdc_slot_number(cache, slot), cache->mapped);
	}
	frame->revoking = false;
	spin_unlock(&frame->lock);

	if (done) {
		atomic_dec(&cache->mapped_count);
		free_owners(first.next);
		nvdc_stat_inc(cache->stats, revocations);
	}
	return done;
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

static bool has_owner(const struct nvdc_frame *frame, const struct nvdc_owner *wanted)
{
	const struct nvdc_owner *owner;

	for (owner = frame->owners ? &frame->owner : NULL; owner; owner = owner->next)
		if (owner->mapping == wanted->mapping && owner->index == wanted->index)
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
		WRITE_ONCE(frame->faults, frame->faults + 1);
		spin_unlock(&frame->lock);
	} while (result == -ENOMEM && (spare = kmalloc(sizeof(*spare), GFP_NOFS)));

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
		spin_lock_init(&mappings->frames[number].lock);
		cond_resched();
	}
	return 0;
}

void nvdc_mappings_destroy(struct nvdc_mappings *mappings)
{
	unsigned long number;

	cancel_work_sync(&mappings->revoke_work);
	for_each_set_bit(number, mappings->cache->mapped, mappings->cache->slot_count)
		free_owners(mappings->frames[number].owner.next);
	vfree(mappings->frames);
}
