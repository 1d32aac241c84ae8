// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps the write buffer's records true at every instant.
 */
#include <linux/mm.h>

#include "nvdc/media/write_buffer.h"

static struct nvdc_buffer_record *record_at(const struct nvdc_write_buffer *buffer, u64 sequence)
{
	return &buffer->records[sequence % buffer->capacity];
}

static void *page_at(const struct nvdc_write_buffer *buffer, u64 sequence)
{
	return buffer->pages + (sequence % buffer->capacity << NVDC_PAGE_SHIFT);
}

static bool holds(const struct nvdc_write_buffer *buffer, u64 sequence)
{
	const struct nvdc_buffer_record *record = record_at(buffer, sequence);

	return le64_to_cpu(record->sequence) == sequence &&
	       record->checksum == nvdc_record_checksum(record);
}

u32 nvdc_write_buffer_open(struct nvdc_write_buffer *buffer, const struct nvdc_region *region,
			   const struct nvdc_layout *layout)
{
	u32 place, used = 0;

	*buffer = (struct nvdc_write_buffer){
		.records = nvdc_region_page(region, layout->buffer_index),
		.pages = nvdc_region_page(region, layout->buffer),
		.capacity = layout->buffer_pages,
		.next = 1,
	};
	for (place = 0; place < buffer->capacity; place++) {
		u64 sequence = le64_to_cpu(buffer->records[place].sequence);

		used += sequence != 0;
		if (sequence >= buffer->next && holds(buffer, sequence))
			buffer->next = sequence + 1;
	}

	/* Records behind a damaged one could undo it, so they count as damaged too. */
	buffer->oldest = buffer->next;
	while (buffer->oldest > 1 && holds(buffer, buffer->oldest - 1))
		buffer->oldest--;
	return used - nvdc_write_buffer_used(buffer);
}

static void set_sequence(struct nvdc_buffer_record *record, u64 sequence)
{
	WRITE_ONCE(record->sequence, cpu_to_le64(sequence));
	nvdc_persist(record, sizeof(*record));
}

void nvdc_write_buffer_append(struct nvdc_write_buffer *buffer, u64 page, u64 count,
			      const void *data)
{
	struct nvdc_buffer_record *place = record_at(buffer, buffer->next);
	struct nvdc_buffer_record record = {
		.sequence = cpu_to_le64(buffer->next),
		.page = cpu_to_le64(page),
		.trimmed = cpu_to_le64(data ? 0 : count),
	};

	record.checksum = nvdc_record_checksum(&record);
	record.sequence = 0;
	if (data)
		memcpy_flushcache(page_at(buffer, buffer->next), data, NVDC_PAGE_SIZE);
	*place = record;
	nvdc_persist(place, sizeof(*place));

	set_sequence(place, buffer->next);
	/* Whoever drops up to here sees that the store was given the write. */
	smp_store_release(&buffer->next, buffer->next + 1);
}

void nvdc_write_buffer_drop_before(struct nvdc_write_buffer *buffer, u64 sequence)
{
	while (buffer->oldest < sequence) {
		set_sequence(record_at(buffer, buffer->oldest), 0);
		smp_store_release(&buffer->oldest, buffer->oldest + 1);
	}
}

const void *nvdc_write_buffer_find(const struct nvdc_write_buffer *buffer, u64 page)
{
	u64 sequence;

	for (sequence = buffer->next - 1; sequence >= buffer->oldest; sequence--) {
		const struct nvdc_buffer_record *record = record_at(buffer, sequence);
		u64 trimmed = le64_to_cpu(record->trimmed);

		if (page - le64_to_cpu(record->page) < (trimmed ?: 1))
			return trimmed ? page_address(ZERO_PAGE(0)) : page_at(buffer, sequence);
	}
	return NULL;
}

int nvdc_write_buffer_replay(const struct nvdc_write_buffer *buffer, struct nvdc_image *image)
{
	u64 sequence;
	int err = 0;

	for (sequence = buffer->oldest; sequence < buffer->next && !err; sequence++) {
		const struct nvdc_buffer_record *record = record_at(buffer, sequence);
		u64 page = le64_to_cpu(record->page);

		if (record->trimmed)
			err = nvdc_image_trim(image, page, le64_to_cpu(record->trimmed));
		else
			err = nvdc_image_write(image, page, page_at(buffer, sequence));
		cond_resched();
	}
	return err;
}
