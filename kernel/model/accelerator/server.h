/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The server, through which every L2 miss passes. Its own L2 cache holds whole rows, so it
 * reads a row once for four lines, gathers dirty lines into one write, and reads ahead. The
 * oldest row of a set makes room.
 */
#ifndef NVDC_MODEL_ACCELERATOR_SERVER_H
#define NVDC_MODEL_ACCELERATOR_SERVER_H

#include "model/accelerator/agent.h"
#include "model/accelerator/buffer.h"

struct nvdc_row_set;

struct nvdc_server {
	struct nvdc_ledger *ledger;
	struct nvdc_storage *storage;
	struct nvdc_buffer *buffer; /* NULL without DRAM */
	struct nvdc_row_set *sets;
	u32 set_bits;
	u32 rows; /* of the data */
};

size_t nvdc_server_size(const struct nvdc_ledger *ledger);
/* @memory is that many zeroed bytes. */
void nvdc_server_init(struct nvdc_server *server, struct nvdc_storage *storage,
		      struct nvdc_buffer *buffer, void *memory);

void nvdc_server_serve(struct nvdc_server *server, struct nvdc_trip *trip,
		       const struct nvdc_miss *miss);
/* Puts a kernel image in the memory that agents run from. */
void nvdc_server_store_image(struct nvdc_server *server, struct nvdc_trip *trip, u64 bytes);
/* Waits until all that agents wrote back is in the cells. */
void nvdc_server_flush(struct nvdc_server *server, struct nvdc_trip *trip);

#endif /* NVDC_MODEL_ACCELERATOR_SERVER_H */
