// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * See buffer.h. Integrated media is read a page at a time, on demand. The host reads ahead of
 * faults that come in sequence.
 */
#include "model/accelerator/buffer.h"

static u32 count_frames(const struct nvdc_ledger *ledger)
{
	const struct nvdc_accel_parameters *p = &ledger->parameters;

	return min_t(u64, nvdc_ledger_pages(ledger), (p->dram_mib << 10) / p->page_kib);
}

static u32 count_request_pages(const struct nvdc_ledger *ledger)
{
	return ledger->parameters.host_request_kib / ledger->parameters.page_kib;
}

size_t nvdc_buffer_size(const struct nvdc_ledger *ledger)
{
	return count_frames(ledger) * sizeof(struct nvdc_frame) +
	       ((size_t)nvdc_ledger_pages(ledger) + count_request_pages(ledger)) * sizeof(u32);
}

void nvdc_buffer_init(struct nvdc_buffer *buffer, struct nvdc_storage *storage,
		      struct nvdc_host *host, void *memory)
{
	struct nvdc_ledger *ledger = storage->ledger;

	buffer->ledger = ledger;
	buffer->storage = storage;
	buffer->host = host;
	buffer->row_ns = nvdc_transfer_ns(NVDC_ROW_BYTES, ledger->parameters.dram_mb_s);
	buffer->row_shift = __fls(nvdc_ledger_page_bytes(ledger) / NVDC_ROW_BYTES);
	buffer->pages = nvdc_ledger_pages(ledger);
	buffer->request_pages = count_request_pages(ledger);
	buffer->frame_count = count_frames(ledger);
	buffer->frames = memory;
	buffer->frame_of = (void *)(buffer->frames + buffer->frame_count);
	buffer->outgoing = buffer->frame_of + buffer->pages;
}

static struct nvdc_frame *frame_of(const struct nvdc_buffer *buffer, u32 page)
{
	return &buffer->frames[buffer->frame_of[page] - 1];
}

/* Asks the storage for @page at the time of @trip, and keeps the @latest of such requests. */
static void move_page(struct nvdc_buffer *buffer, const struct nvdc_trip *trip, u32 page,
		      bool write, struct nvdc_trip *latest)
{
	struct nvdc_trip move = nvdc_trip_aside(buffer->ledger, trip->ns);

	buffer->ledger->counts.dram_bytes += nvdc_ledger_page_bytes(buffer->ledger);
	nvdc_storage_move_page(buffer->storage, &move, page, write);
	if (move.ns > latest->ns)
		*latest = move;
}

/* Writes the first @count outgoing pages. An SSD takes them into its own buffer at once. */
static void write_pages(struct nvdc_buffer *buffer, struct nvdc_trip *trip, u32 count)
{
	const bool to_ssd = nvdc_accel_is_heterogeneous(buffer->ledger->system);
	struct nvdc_trip latest = { 0 };
	u32 i;

	if (count && to_ssd) {
		nvdc_host_begin_transfer(buffer->host, trip);
		nvdc_host_end_transfer(buffer->host, trip,
				       count * nvdc_ledger_page_bytes(buffer->ledger));
	}
	for (i = 0; i < count; i++)
		move_page(buffer, trip, buffer->outgoing[i], true, &latest);
	if (!to_ssd)
		nvdc_trip_wait(buffer->ledger, trip, latest.cause, latest.ns);
}

static void read_pages(struct nvdc_buffer *buffer, struct nvdc_trip *trip, u32 first, u32 count)
{
	const bool from_ssd = nvdc_accel_is_heterogeneous(buffer->ledger->system);
	struct nvdc_trip latest = { 0 };
	u32 i;

	if (from_ssd)
		nvdc_host_begin_transfer(buffer->host, trip);
	for (i = 0; i < count; i++)
		move_page(buffer, trip, first + i, false, &latest);
	nvdc_trip_wait(buffer->ledger, trip, latest.cause, latest.ns);
	if (from_ssd)
		nvdc_host_end_transfer(buffer->host, trip,
				       count * nvdc_ledger_page_bytes(buffer->ledger));
}

static struct nvdc_frame *choose_frame(struct nvdc_buffer *buffer)
{
	for (;;) {
		struct nvdc_frame *frame = &buffer->frames[buffer->hand];

		if (++buffer->hand == buffer->frame_count)
			buffer->hand = 0;
		if (!frame->referenced)
			return frame;
		frame->referenced = false;
	}
}

/* The pages are absent, and too few for the hand to come round to any of them again. */
static void fetch(struct nvdc_buffer *buffer, struct nvdc_trip *trip, u32 first, u32 count)
{
	u32 page, dirty = 0;

	for (page = first; page < first + count; page++) {
		struct nvdc_frame *frame = choose_frame(buffer);

		if (frame->page)
			buffer->frame_of[frame->page - 1] = 0;
		if (frame->dirty)
			buffer->outgoing[dirty++] = frame->page - 1;
		*frame = (struct nvdc_frame){ .page = page + 1, .referenced = true };
		buffer->frame_of[page] = frame - buffer->frames + 1;
	}
	write_pages(buffer, trip, dirty);
	read_pages(buffer, trip, first, count);
	for (page = first; page < first + count; page++) {
		frame_of(buffer, page)->ready_ns = trip->ns;
		frame_of(buffer, page)->cause = trip->cause;
	}
}

void nvdc_buffer_stage(struct nvdc_buffer *buffer, struct nvdc_trip *trip)
{
	u32 page;

	for (page = 0; page < buffer->frame_count; page += buffer->request_pages)
		fetch(buffer, trip, page,
		      min_t(u32, buffer->request_pages, buffer->frame_count - page));
}

/* How many pages the host fetches for a fault. Every stream's must fit in DRAM at once. */
static u32 read_ahead(struct nvdc_buffer *buffer, u32 page)
{
	const u32 most =
		min_t(u32, buffer->request_pages, buffer->frame_count / NVDC_BUFFER_STREAMS);
	u32 i, count = 1;

	for (i = 0; page && i < NVDC_BUFFER_STREAMS; i++) {
		if (buffer->stream_ends[i] != page)
			continue;
		while (count < most && page + count < buffer->pages &&
		       !buffer->frame_of[page + count])
			count++;
		buffer->stream_ends[i] = page + count;
		return count;
	}
	buffer->stream_ends[buffer->next_stream++ % NVDC_BUFFER_STREAMS] = page + 1;
	return 1;
}

void nvdc_buffer_access(struct nvdc_buffer *buffer, struct nvdc_trip *trip, u32 row, bool write)
{
	struct nvdc_ledger *ledger = buffer->ledger;
	const u32 page = row >> buffer->row_shift;
	struct nvdc_frame *frame;

	/* The bus is booked before any fault, which must not hold up other agents' rows. */
	nvdc_trip_wait(ledger, trip, NVDC_PART_dram, buffer->bus_free_ns);
	buffer->bus_free_ns = trip->ns + buffer->row_ns;
	if (!buffer->frame_of[page]) {
		ledger->counts.page_faults++;
		fetch(buffer, trip, page,
		      nvdc_accel_is_heterogeneous(ledger->system) ? read_ahead(buffer, page) : 1);
	}
	frame = frame_of(buffer, page);
	frame->referenced = true;
	frame->dirty |= write;
	nvdc_trip_wait(ledger, trip, frame->cause, frame->ready_ns);
	nvdc_trip_spend(ledger, trip, NVDC_PART_dram, ledger->parameters.dram_ns + buffer->row_ns);
	ledger->counts.dram_bytes += NVDC_ROW_BYTES;
}

void nvdc_buffer_flush(struct nvdc_buffer *buffer, struct nvdc_trip *trip)
{
	u32 page, dirty = 0;

	for (page = 0; page < buffer->pages; page++) {
		if (!buffer->frame_of[page] || !frame_of(buffer, page)->dirty)
			continue;
		frame_of(buffer, page)->dirty = false;
		buffer->outgoing[dirty++] = page;
		if (dirty == buffer->request_pages) {
			write_pages(buffer, trip, dirty);
			dirty = 0;
		}
	}
	write_pages(buffer, trip, dirty);
}
