/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The write buffer: a ring in the region with a copy of each write and trim
 * that the backing store has not yet made durable.
 *
 * Its records are always the latest ones, with none missing in between, so
 * applying them in order is right however often it is done.
 */
#ifndef NVDC_WRITE_BUFFER_H
#define NVDC_WRITE_BUFFER_H

#include "nvdc/media/image.h"
#include "nvdc/region/region.h"

/* One task appends and one drops; they may run at once. */
struct nvdc_write_buffer {
	struct nvdc_buffer_record *records;
	void *pages;
	u32 capacity;
	u64 oldest;
	u64 next;
};

/* Finds the records that the region holds. Returns the number of damaged ones. */
u32 nvdc_write_buffer_open(struct nvdc_write_buffer *buffer, const struct nvdc_region *region,
			   const struct nvdc_layout *layout);

static inline u64 nvdc_write_buffer_used(const struct nvdc_write_buffer *buffer)
{
	/* A place that was dropped is free for reuse. */
	return buffer->next - smp_load_acquire(&buffer->oldest);
}

/* There must be room. @data is NULL for a trim of @count pages. */
void nvdc_write_buffer_append(struct nvdc_write_buffer *buffer, u64 page, u64 count,
			      const void *data);
void nvdc_write_buffer_drop_before(struct nvdc_write_buffer *buffer, u64 sequence);

/* The newest contents of @page, or NULL. Nothing may be dropped meanwhile. */
const void *nvdc_write_buffer_find(const struct nvdc_write_buffer *buffer, u64 page);
int nvdc_write_buffer_replay(const struct nvdc_write_buffer *buffer, struct nvdc_image *image);

#endif /* NVDC_WRITE_BUFFER_H */
