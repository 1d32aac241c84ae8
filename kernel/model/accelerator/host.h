/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The host and PCIe. One thread of the host makes one call at a time and waits for it, so the
 * stages of a transfer do not overlap.
 */
#ifndef NVDC_MODEL_ACCELERATOR_HOST_H
#define NVDC_MODEL_ACCELERATOR_HOST_H

#include "model/accelerator/ledger.h"

struct nvdc_host {
	struct nvdc_ledger *ledger;
	u64 free_ns;
	u64 began_ns;
};

/* A call into the accelerator's driver that sends @bytes, or only an interrupt. */
void nvdc_host_call(struct nvdc_host *host, struct nvdc_trip *trip, u64 bytes);

/*
 * A transfer between the SSD and the accelerator, either way, is begin and then end. A read
 * from the SSD's media goes between them.
 */
void nvdc_host_begin_transfer(struct nvdc_host *host, struct nvdc_trip *trip);
void nvdc_host_end_transfer(struct nvdc_host *host, struct nvdc_trip *trip, u64 bytes);

#endif /* NVDC_MODEL_ACCELERATOR_HOST_H */
