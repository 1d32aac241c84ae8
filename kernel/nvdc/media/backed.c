// SPDX-License-Identifier: GPL-2.0
/*
 * Media in a backing store. Waiting for the disk on each writeback would put its
 * speed into the model's timing, so a write goes to the page cache and to the
 * write buffer, and a worker syncs. The buffer covers a crash before that sync,
 * and a sync that fails.
 */
#include <linux/pagemap.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "nvdc/media/backed.h"
#include "nvdc/media/write_buffer.h"

/* Writes retry a failed store no more often than this, since each try rewrites the buffer. */
#define RETRY_DELAY (HZ / 4)

struct backed_media {
	struct nvdc_media media;
	struct nvdc_image *image;
	struct nvdc_write_buffer buffer;
	struct workqueue_struct *queue;
	struct work_struct sync_work;

	/* These belong to the worker while it runs. */
	int sync_error;
	errseq_t errors_seen;
	unsigned long retry_after;
};

static struct backed_media *backed(struct nvdc_media *media)
{
	return container_of(media, struct backed_media, media);
}

static struct address_space *page_cache(const struct backed_media *self)
{
	return self->image->backing.file->f_mapping;
}

/* After a write error the page cache calls the page clean, and may forget it. */
static bool backing_may_lack_writes(const struct backed_media *self)
{
	return READ_ONCE(self->sync_error) ||
	       filemap_check_wb_err(page_cache(self), self->errors_seen);
}

static int sync_and_drop(struct backed_media *self)
{
	u64 end = smp_load_acquire(&self->buffer.next);
	int err = nvdc_backing_sync(&self->image->backing);

	if (!err)
		nvdc_write_buffer_drop_before(&self->buffer, end);
	return err;
}

static void sync_in_background(struct work_struct *work)
{
	struct backed_media *self = container_of(work, struct backed_media, sync_work);
	unsigned int noio = memalloc_noio_save();

	if (!backing_may_lack_writes(self))
		WRITE_ONCE(self->sync_error, sync_and_drop(self));
	memalloc_noio_restore(noio);
}

static int backed_flush(struct nvdc_media *media)
{
	struct backed_media *self = backed(media);
	int err = 0;

	cancel_work_sync(&self->sync_work);
	if (backing_may_lack_writes(self)) {
		/* Only an error from now on should fail the sync. */
		nvdc_backing_sync(&self->image->backing);
		self->errors_seen = filemap_sample_wb_err(page_cache(self));
		err = nvdc_write_buffer_replay(&self->buffer, self->image);
	}
	if (!err && nvdc_write_buffer_used(&self->buffer))
		err = sync_and_drop(self);

	self->sync_error = err;
	self->retry_after = jiffies + RETRY_DELAY;
	return err;
}

static int make_room(struct backed_media *self)
{
	const struct nvdc_write_buffer *buffer = &self->buffer;

	if (nvdc_write_buffer_used(buffer) < buffer->capacity)
		return 0;
	flush_work(&self->sync_work);
	if (nvdc_write_buffer_used(buffer) < buffer->capacity)
		return 0;
	if (self->sync_error &&
	    time_in_range_open(jiffies, self->retry_after - RETRY_DELAY, self->retry_after))
		return self->sync_error;
	return backed_flush(&self->media);
}

static int change(struct backed_media *self, u64 page, u64 count, const void *data)
{
	int err = make_room(self);

	if (!err)
		err = data ? nvdc_image_write(self->image, page, data) :
			     nvdc_image_trim(self->image, page, count);
	if (err && !data) {
		/* A disk drops its page cache before it fails to trim, buffered writes included. */
		flush_work(&self->sync_work);
		self->sync_error = err;
	}
	if (err)
		return err;

	nvdc_write_buffer_append(&self->buffer, page, count, data);
	if (nvdc_write_buffer_used(&self->buffer) >= self->buffer.capacity / 2 &&
	    !work_busy(&self->sync_work))
		queue_work(self->queue, &self->sync_work);
	return 0;
}

static int backed_write(struct nvdc_media *media, u64 page, const void *data)
{
	return change(backed(media), page, 1, data);
}

static int backed_trim(struct nvdc_media *media, u64 page, u64 count)
{
	return change(backed(media), page, count, NULL);
}

static int backed_read(struct nvdc_media *media, u64 page, void *data)
{
	struct backed_media *self = backed(media);
	int err = nvdc_backing_read(&self->image->backing, nvdc_image_position(page), data,
				    NVDC_PAGE_SIZE);
	const void *buffered;

	/* Asked after the read, because the error is noted before the page can be forgotten. */
	if (!err && !backing_may_lack_writes(self))
		return 0;

	flush_work(&self->sync_work);
	buffered = nvdc_write_buffer_find(&self->buffer, page);
	if (!buffered)
		return err;
	memcpy(data, buffered, NVDC_PAGE_SIZE);
	return 0;
}

static void backed_close(struct nvdc_media *media)
{
	struct backed_media *self = backed(media);

	destroy_workqueue(self->queue);
	kfree(self);
}

static const struct nvdc_media_ops backed_ops = {
	.read = backed_read,
	.write = backed_write,
	.trim = backed_trim,
	.flush = backed_flush,
	.close = backed_close,
};

struct nvdc_media *nvdc_media_backed_open(struct nvdc_image *image,
					  const struct nvdc_region *region,
					  const struct nvdc_layout *layout)
{
	struct backed_media *self = kzalloc(sizeof(*self), GFP_KERNEL);

	if (self)
		self->queue = alloc_ordered_workqueue("nvdc_sync", WQ_MEM_RECLAIM);
	if (!self || !self->queue) {
		kfree(self);
		return ERR_PTR(-ENOMEM);
	}

	self->media = (struct nvdc_media){ .ops = &backed_ops, .pages = nvdc_image_pages(image) };
	self->image = image;
	self->errors_seen = filemap_sample_wb_err(page_cache(self));
	INIT_WORK(&self->sync_work, sync_in_background);
	nvdc_write_buffer_open(&self->buffer, region, layout);
	return &self->media;
}
