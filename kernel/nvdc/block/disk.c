// SPDX-License-Identifier: GPL-2.0
/*
 * The disk. A submitter serves its own hits, and leaves a bio to the backlog from its first miss.
 */
#include <linux/backing-dev.h>
#include <linux/dax.h>
#include <linux/module.h>
#include <linux/sched/task_stack.h>

#include "compat.h"
#include "nvdc/block/disk.h"
#include "nvdc/cache/flush.h"

/* As many whole pages as a bio can describe. */
#define MAX_ZERO_SECTORS (round_down(UINT_MAX, PAGE_SIZE) >> SECTOR_SHIFT)

static struct nvdc_disk *disk_of(const struct gendisk *gendisk)
{
	return gendisk->private_data;
}

/* Whether anything could go on while a miss of this bio waits. */
static bool can_overlap(const struct nvdc_cache *cache, const struct bio *bio)
{
	if (!nvdc_timing_has_delays(&cache->controller->schedule.timing))
		return false;
	/* A submitter cannot return from under a bio on its stack, and a worker costs a wake-up. */
	return !object_is_on_stack(bio) || bio->bi_iter.bi_size > nvdc_bio_page_bytes(bio->bi_iter);
}

/* Leaves in @rest what is for the backlog. */
static int serve_at_once(struct nvdc_cache *cache, struct bio *bio, struct bvec_iter *rest)
{
	switch (bio_op(bio)) {
	case REQ_OP_READ:
	case REQ_OP_WRITE:
		return nvdc_bio_copy(cache, bio, rest, can_overlap(cache, bio));
	case REQ_OP_DISCARD:
	case REQ_OP_WRITE_ZEROES:
		rest->bi_size = 0;
		return nvdc_bio_zero(cache, bio);
	default:
		return -EOPNOTSUPP;
	}
}

static void nvdc_submit_bio(struct bio *bio)
{
	struct gendisk *gendisk = bio->bi_bdev->bd_disk;
	struct nvdc_disk *disk = disk_of(gendisk);
	struct nvdc_account account = { blk_queue_io_stat(gendisk->queue) };
	struct bvec_iter rest = bio->bi_iter;
	int err = 0;

	if (account.counted)
		account.started = bio_start_io_acct(bio);
	/* A flush answers for the writes that have ended, and those have all left the backlog. */
	if (bio->bi_opf & REQ_PREFLUSH)
		err = nvdc_cache_flush(disk->cache);
	if (!err)
		err = serve_at_once(disk->cache, bio, &rest);

	if (!err && rest.bi_size)
		nvdc_backlog_add(&disk->backlog, bio, rest, account);
	else
		nvdc_bio_end(disk->cache, bio, account, err);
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

	err = nvdc_backlog_init(&disk->backlog, cache, config->name);
	if (err)
		goto put;
	err = dax_add_host(dax_device, gendisk);
	if (err)
		goto exit_backlog;
	err = add_disk(gendisk);
	if (err)
		goto remove_host;
	return 0;

remove_host:
	dax_remove_host(gendisk);
exit_backlog:
	nvdc_backlog_exit(&disk->backlog);
put:
	put_disk(gendisk);
	return err;
}

void nvdc_disk_remove(struct nvdc_disk *disk)
{
	dax_remove_host(disk->gendisk);
	del_gendisk(disk->gendisk);
	nvdc_backlog_exit(&disk->backlog);
	put_disk(disk->gendisk);
}
