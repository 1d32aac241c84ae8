// SPDX-License-Identifier: GPL-2.0
/*
 * Moves a bio's bytes to or from the cache, a page at a time, and ends it.
 */
#include "nvdc/base/trace.h"
#include "nvdc/block/bio.h"
#include "nvdc/cache/flush.h"
#include "nvdc/cache/lease.h"
#include "nvdc/cache/zero.h"

/* With @only_hits it gives NULL rather than wait. */
static __always_inline struct nvdc_slot *begin_access(struct nvdc_cache *cache, u64 position,
						      bool writes, bool only_hits)
{
	static const struct nvdc_caller bio_caller;
	struct nvdc_slot *slot = nvdc_cache_try_lease(cache, position >> PAGE_SHIFT);
	int err;

	if (likely(slot))
		nvdc_slot_touch(cache, slot);
	else if (only_hits)
		return NULL;
	else
		slot = nvdc_cache_lease(cache, position >> PAGE_SHIFT, &bio_caller);
	trace_nvdc_access(cache->stats, position >> PAGE_SHIFT, writes);
	if (!writes || IS_ERR(slot))
		return slot;
	err = nvdc_slot_may_write(cache, slot, NVDC_BIO_RESERVE);
	if (err) {
		nvdc_slot_release(slot);
		return ERR_PTR(err);
	}
	nvdc_slot_will_write(cache, slot);
	return slot;
}

static void end_access(struct nvdc_cache *cache, struct nvdc_slot *slot, bool writes)
{
	if (writes) {
		/* The copy bypassed the CPU's cache, and a writeback on another CPU must see it. */
		pmem_wmb();
		nvdc_slot_did_write(cache, slot);
	}
	nvdc_slot_release(slot);
}

int nvdc_bio_copy(struct nvdc_cache *cache, struct bio *bio, struct bvec_iter *iter, bool only_hits)
{
	bool writes = op_is_write(bio_op(bio));

	while (iter->bi_size) {
		u64 position = iter->bi_sector << SECTOR_SHIFT;
		struct nvdc_slot *slot = begin_access(cache, position, writes, only_hits);
		void *data;

		if (IS_ERR_OR_NULL(slot))
			return PTR_ERR_OR_ZERO(slot);
		data = slot->data + offset_in_page(position);
		do {
			struct bio_vec piece = bio_iter_iovec(bio, *iter);
			size_t size = min_t(size_t, piece.bv_len, PAGE_SIZE - offset_in_page(data));

			if (writes)
				memcpy_flushcache(data, bvec_virt(&piece), size);
			else
				memcpy(bvec_virt(&piece), data, size);
			bvec_iter_advance_single(bio->bi_io_vec, iter, size);
			data += size;
		} while (iter->bi_size && offset_in_page(data));
		end_access(cache, slot, writes);

		if (iter->bi_size) {
			/* Not piece by piece, since a piece need not be whole sectors. */
			iter->bi_sector = round_down(iter->bi_sector, PAGE_SECTORS) + PAGE_SECTORS;
			cond_resched();
		}
	}
	return 0;
}

static int zero_within_page(struct nvdc_cache *cache, u64 start, u64 end)
{
	struct nvdc_slot *slot;

	if (start == end)
		return 0;
	slot = begin_access(cache, start, true, false);
	if (IS_ERR(slot))
		return PTR_ERR(slot);
	memcpy_flushcache(slot->data + offset_in_page(start), page_address(ZERO_PAGE(0)),
			  end - start);
	end_access(cache, slot, true);
	return 0;
}

int nvdc_bio_zero(struct nvdc_cache *cache, struct bio *bio)
{
	u64 start = bio->bi_iter.bi_sector << SECTOR_SHIFT;
	u64 end = start + bio->bi_iter.bi_size;
	u64 whole_start = min_t(u64, round_up(start, PAGE_SIZE), end);
	u64 whole_end = max_t(u64, round_down(end, PAGE_SIZE), whole_start);

	return zero_within_page(cache, start, whole_start) ?:
		       nvdc_cache_zero(cache, whole_start >> PAGE_SHIFT, (whole_end - whole_start) >> PAGE_SHIFT) ?:
		       zero_within_page(cache, whole_end, end);
}

void nvdc_bio_end(struct nvdc_cache *cache, struct bio *bio, struct nvdc_account account, int err)
{
	if (!err && bio->bi_opf & REQ_FUA)
		err = nvdc_cache_flush(cache);
	if (account.counted)
		bio_end_io_acct(bio, account.started);
	if (err)
		bio->bi_status = errno_to_blk_status(err);
	bio_endio(bio);
}
