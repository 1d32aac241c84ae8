/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The accelerator's DRAM, in the systems that have it. It holds pages of the data, and a clock
 * hand chooses which to evict.
 */
#ifndef NVDC_MODEL_ACCELERATOR_BUFFER_H
#define NVDC_MODEL_ACCELERATOR_BUFFER_H

#include "model/accelerator/host.h"
#include "model/accelerator/storage.h"

/* Sequences of faults that the host follows at once. */
#define NVDC_BUFFER_STREAMS 32

struct nvdc_frame {
	u64 ready_ns;
	u32 page; /* one more than the number, so that 0 is none */
	u8 cause; /* of its lateness */
	bool referenced;
	bool dirty;
};

struct nvdc_buffer {
	struct nvdc_ledger *ledger;
	struct nvdc_storage *storage;
	struct nvdc_host *host;
	u64 row_ns;
	u64 bus_free_ns;
	u32 row_shift; /* from a row to its page */
	u32 pages;
	u32 request_pages;
	u32 frame_count;
	u32 hand;
	u32 next_stream;
	u32 stream_ends[NVDC_BUFFER_STREAMS]; /* the page after each recent fetch */
	struct nvdc_frame *frames;
	u32 *frame_of; /* by page; one more than the number */
	u32 *outgoing; /* dirty pages, for one request */
};

size_t nvdc_buffer_size(const struct nvdc_ledger *ledger);
/* @memory is that many zeroed bytes. */
void nvdc_buffer_init(struct nvdc_buffer *buffer, struct nvdc_storage *storage,
		      struct nvdc_host *host, void *memory);

/* Fills an empty buffer with as much of the data as fits. */
void nvdc_buffer_stage(struct nvdc_buffer *buffer, struct nvdc_trip *trip);
void nvdc_buffer_access(struct nvdc_buffer *buffer, struct nvdc_trip *trip, u32 row, bool write);
/* Sends every dirty page to the storage. */
void nvdc_buffer_flush(struct nvdc_buffer *buffer, struct nvdc_trip *trip);

static inline bool nvdc_buffer_holds(const struct nvdc_buffer *buffer, u32 row)
{
	return buffer->frame_of[row >> buffer->row_shift];
}

#endif /* NVDC_MODEL_ACCELERATOR_BUFFER_H */
