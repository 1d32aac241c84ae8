// SPDX-License-Identifier: GPL-2.0
/*
 * A batch is the pages of one node of the file's tree, so each pass over their entries is one walk.
 */
#include "nvdc/dax/batch.h"

#define BATCH_PAGES XA_CHUNK_SIZE

struct batch {
	struct nvdc_batches *batches;
	struct address_space *mapping;
	pgoff_t first;
	unsigned int count;
	u32 slots[BATCH_PAGES]; /* whose revocation has begun, by ascending index */
};

static struct nvdc_frame *frame_at(const struct batch *batch, unsigned int member)
{
	return &batch->batches->frames[batch->slots[member]];
}

static bool join(struct batch *batch, pgoff_t index, void *entry)
{
	struct nvdc_cache *cache = batch->batches->cache;
	u32 number = nvdc_region_slot_at(cache->region, compat_dax_entry_pfn(entry));
	struct nvdc_frame *frame;
	bool joined;

	if (number >= cache->slot_count)
		return false;
	frame = &batch->batches->frames[number];
	spin_lock(&frame->lock);
	joined = frame->owners == 1 && frame->owner.mapping == batch->mapping &&
		 frame->owner.index == index && nvdc_frame_begin_revoking(frame);
	spin_unlock(&frame->lock);
	if (joined)
		batch->slots[batch->count++] = number;
	return joined;
}

static void gather(struct batch *batch, pgoff_t wanted)
{
	XA_STATE(xas, &batch->mapping->i_pages, batch->first);
	void *entry;

	rcu_read_lock();
	xas_for_each(&xas, entry, batch->first + BATCH_PAGES - 1) {
		if (xas_retry(&xas, entry) || !xa_is_value(entry) || !compat_dax_entry_pfn(entry) ||
		    xas.xa_index == wanted)
			continue;
		/* A hole or a shared block is unmapped too, and we would not hear of its fault. */
		if (!join(batch, xas.xa_index, entry))
			nvdc_batches_credit(batch->batches, NVDC_CREDIT_WASTED);
	}
	rcu_read_unlock();
}

/* Clears the bits in @emptied of the members that must stay. */
static void empty_entries(const struct batch *batch, unsigned long *emptied)
{
	XA_STATE(xas, &batch->mapping->i_pages, batch->first);
	unsigned int member;
	void *entry;

	xas_lock_irq(&xas);
	entry = xas_load(&xas);
	for (member = 0; member < batch->count; member++) {
		struct nvdc_frame *frame = frame_at(batch, member);

		while (xas.xa_index < frame->owner.index)
			entry = xas_next(&xas);
		if (test_bit(member, emptied) &&
		    !nvdc_frame_empty_entry(batch->batches->cache, frame, &xas, entry))
			__clear_bit(member, emptied);
	}
	xas_unlock_irq(&xas);
}

static noinline void revoke_around(struct nvdc_batches *batches, struct address_space *mapping,
				   pgoff_t index)
{
	struct batch batch = { batches, mapping, round_down(index, BATCH_PAGES) };
	struct nvdc_cache *cache = batches->cache;
	DECLARE_BITMAP(emptied, BATCH_PAGES) = { 0 };
	unsigned int member, revoked = 0;

	gather(&batch, index);
	if (!batch.count)
		return unmap_mapping_pages(mapping, index, 1, false);
	unmap_mapping_pages(mapping, batch.first, BATCH_PAGES, false);

	for (member = 0; member < batch.count; member++)
		__assign_bit(member, emptied, nvdc_frame_settle(cache, frame_at(&batch, member)));
	empty_entries(&batch, emptied);
	for (member = 0; member < batch.count; member++)
		revoked += nvdc_frame_end_revoking(cache, frame_at(&batch, member),
						   test_bit(member, emptied) ? NVDC_REVOKED_EARLY :
									       NVDC_REVOKE_FAILED);
	nvdc_count_revocations(cache, revoked);
	if (revoked < batch.count)
		nvdc_batches_credit(batches, NVDC_CREDIT_WASTED);
}

void nvdc_batches_unmap(struct nvdc_batches *batches, struct address_space *mapping, pgoff_t index)
{
	/* A policy that counts references would see other faults, and evict other pages. */
	if (READ_ONCE(batches->credit) > 0 && !batches->cache->policy->touch)
		return revoke_around(batches, mapping, index);
	nvdc_batches_credit(batches, NVDC_CREDIT_ALONE);
	unmap_mapping_pages(mapping, index, 1, false);
}
