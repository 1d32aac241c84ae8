/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Where the data rests: PRAM, NOR-interface PRAM or flash, and the firmware in front of it.
 * A write ends when the media has taken it, and may go on programming after that.
 */
#ifndef NVDC_MODEL_ACCELERATOR_STORAGE_H
#define NVDC_MODEL_ACCELERATOR_STORAGE_H

#include "model/accelerator/ledger.h"
#include "model/media/medium.h"

#define NVDC_MAX_FIRMWARE_CORES 16

struct nvdc_storage {
	struct nvdc_ledger *ledger;
	struct nvdc_medium *medium; /* unused by NOR */
	u64 firmware_ns;
	u32 next_core;
	u64 core_free_ns[NVDC_MAX_FIRMWARE_CORES];
	u64 nor_free_ns[NVDC_MAX_CHANNELS];
	/* Time that a PRAM channel's program buffer stood idle, not yet used for erasing. */
	u64 slack_ns[NVDC_MAX_CHANNELS];
	u64 max_slack_ns;
};

size_t nvdc_storage_size(const struct nvdc_ledger *ledger);
/* @memory is that many zeroed bytes. */
void nvdc_storage_init(struct nvdc_storage *storage, struct nvdc_ledger *ledger, void *memory);

/* For either kind of PRAM. A write changes @bytes of the row; rows past the data are blank. */
void nvdc_storage_read_row(struct nvdc_storage *storage, struct nvdc_trip *trip, u32 row);
void nvdc_storage_write_row(struct nvdc_storage *storage, struct nvdc_trip *trip, u32 row,
			    u32 bytes);
/* For flash and PRAM. */
void nvdc_storage_move_page(struct nvdc_storage *storage, struct nvdc_trip *trip, u32 page,
			    bool write);
/* Waits until every write is in the cells. */
void nvdc_storage_drain(struct nvdc_storage *storage, struct nvdc_trip *trip);

#endif /* NVDC_MODEL_ACCELERATOR_STORAGE_H */
