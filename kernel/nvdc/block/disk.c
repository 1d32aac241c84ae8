// SPDX-License-Identifier: GPL-2.0
/*
 * Serves bios from the cache, in the submitter's context, one page at a time.
 */
#include <linux/backing-dev.h>
#include <linux/dax.h>
#include <linux/module.h>

#include "compat.h"
#include "nvdc/base/trace.h"
#include "nvdc/block/disk.h"
#include "nvdc/cache/flush.h"
#include "nvdc/cache/lease.h"
#include "nvdc/cache/zero.h"

/* As many whole pages as a bio can describe. */
#define MAX_ZERO_SECTORS (round_down(UINT_MAX, PAGE_SIZE) >> SECTOR_SHIFT)

static struct nvdc_slot *begin_access(struct nvdc_cache *cache, u64 position, bool writes)
{
	static const struct nvdc_caller bio_caller;
	struct nvdc_slot *slot =
		nvdc_cache_try_lease(cache, position >> PAGE_SHIFT) ?:
			nvdc_cache_lease(cache, position >> PAGE_SHIFT, &bio_caller);
	int err;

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

static int transfer(struct nvdc_cache *cache, struct bio *bio)
{
	bool writes = op_is_write(bio_op(bio));
	struct bvec_iter iter = bio->bi_iter;
	u64 position = iter.bi_sector << SECTOR_SHIFT;

	while (iter.bi_size) {
		struct nvdc_slot *slot = begin_access(cache, position, writes);

		if (IS_ERR(slot))
			return PTR_ERR(slot);
		do {
			struct bio_vec piece = bio_iter_iovec(bio, iter);
			size_t offset = offset_in_page(position);
			size_t size = min_t(size_t, piece.bv_len, PAGE_SIZE - offset);

			if (writes)
				memcpy_flushcache(nvdc_slot_data(cache, slot) + offset,
						  bvec_virt(&piece), size);
			else
				memcpy(bvec_virt(&piece), nvdc_slot_data(cache, slot) + offset,
				       size);
			bio_advance_iter_single(bio, &iter, size);
			position += size;
		} while (iter.bi_size && offset_in_page(position));
		end_access(cache, slot, writes);

		if (iter.bi_size)
			cond_resched();
	}
	return 0;
}

static int zero_within_page(struct nvdc_cache *cache, u64 start, u64 end)
{
	struct nvdc_slot *slot;

	if (start == end)
		return 0;
	slot = begin_access(cache, start, true);
	if (IS_ERR(slot))
		return PTR_ERR(slot);
	memcpy_flushcache(nvdc_slot_data(cache, slot) + offset_in_page(start),
			  page_address(ZERO_PAGE(0)), end - start);
	end_access(cache, slot, true);
	return 0;
}

static int zero(struct nvdc_cache *cache, struct bio *bio)
{
	u64 start = bio->bi_iter.bi_sector << SECTOR_SHIFT;
	u64 end = start + bio->bi_iter.bi_size;
	u64 whole_start = min_t(u64, round_up(start, PAGE_SIZE), end);
	u64 whole_end = max_t(u64, round_down(end, PAGE_SIZE), whole_start);

	return zero_within_page(cache, start, whole_start) ?:
		       nvdc_cache_zero(cache, whole_start >> PAGE_SHIFT, (whole_end - whole_start) >> PAGE_SHIFT) ?:
		       zero_within_page(cache, whole_end, end);
}

static int move_data(struct nvdc_cache *cache, struct bio *bio)
{
	switch (bio_op(bio)) {
	case REQ_OP_READ:
	case REQ_OP_WRITE:
		return transfer(cache, bio);
	case REQ_OP_DISCARD:
	case REQ_OP_WRITE_ZEROES:
		return zero(cache, bio);
	default:
		return -EOPNOTSUPP;
	}
}

static struct nvdc_disk *disk_of(const struct gendisk *gendisk)
{
	return gendisk->private_data;
}

static void nvdc_submit_bio(struct bio *bio)
{
	struct gendisk *disk = bio->bi_bdev->bd_disk;
	struct nvdc_cache *cache = disk_of(disk)->cache;
	bool counted = blk_queue_io_stat(disk->queue);
	unsigned long started = counted ? bio_start_io_acct(bio) : 0;
	int err = 0;

	if (bio->bi_opf & REQ_PREFLUSH)
		err = nvdc_cache_flush(cache);
	if (!err)
		err = move_data(cache, bio);
	if (!err && bio->bi_opf & REQ_FUA)
		err = nvdc_cache_flush(cache);

	if (counted)
		bio_end_io_acct(bio, started);
	if (err)
		bio->bi_status = errno_to_blk_status(err);
	bio_endio(bio);
}

static int nvdc_open(compat_opened_t *opened, compat_open_mode_t mode)
{
	return disk_of(compat_opened_disk(opened))->closed ? -ENXIO : 0;
}

static const struct block_device_operations nvdc_block_ops = {
	.owner = THIS_MODULE,
	.open = nvdc_open,
	.submit_bio = nvdc_submit_bio,
};

bool nvdc_disk_close(struct nvdc_disk *disk)
{
	mutex_lock(&disk->gendisk->open_mutex);
	disk->closed = !disk_openers(disk->gendisk);
	mutex_unlock(&disk->gendisk->open_mutex);
	return disk->closed;
}

void nvdc_disk_reopen(struct nvdc_disk *disk)
{
	mutex_lock(&disk->gendisk->open_mutex);
	disk->closed = false;
	mutex_unlock(&disk->gendisk->open_mutex);
}

int nvdc_disk_add(struct nvdc_disk *disk, const struct nvdc_config *config,
		  struct nvdc_cache *cache, struct dax_device *dax_device)
{
	struct gendisk *gendisk = compat_alloc_dax_disk(cache->region->node, MAX_ZERO_SECTORS);
	int err;

	if (IS_ERR(gendisk))
		return PTR_ERR(gendisk);
	*disk = (struct nvdc_disk){ gendisk, cache };
	gendisk->fops = &nvdc_block_ops;
	gendisk->private_data = disk;
	strscpy(gendisk->disk_name, config->name, sizeof(gendisk->disk_name));
	set_capacity(gendisk, cache->controller->media->pages << PAGE_SECTORS_SHIFT);
	/*
	 * Writing to a backing store takes memory, so dirty pages on top of this disk must not
	 * fill it. The ordinary limit lets them, for a while after free memory has shrunk.
	 */
	if (config->backing)
		gendisk->bdi->capabilities |= BDI_CAP_STRICTLIMIT;

	err = dax_add_host(dax_device, gendisk);
	if (err)
		goto put;
	err = add_disk(gendisk);
	if (err)
		goto remove_host;
	return 0;

remove_host:
	dax_remove_host(gendisk);
put:
	put_disk(gendisk);
	return err;
}

void nvdc_disk_remove(struct nvdc_disk *disk)
{
	dax_remove_host(disk->gendisk);
	del_gendisk(disk->gendisk);
	put_disk(disk->gendisk);
}
