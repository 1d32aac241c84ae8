/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Notices a task that waits for a slot while it is itself pinning the rest.
 */
#ifndef NVDC_DIRECT_IO_H
#define NVDC_DIRECT_IO_H

#include "nvdc/cache/cache.h"

/* A slot, with the page that it had. */
struct nvdc_sighting {
	struct nvdc_slot *slot;
	u64 page;
	bool for_bio; /* the kernel faulted it in while it built one */
};

/* What is known of one task's pins. Only that task uses it. */
struct nvdc_pinner {
	bool kernel_fault;
	bool just_submitted; /* between its last fault and this one */
	u8 early_failures; /* since last_mapped */
	u64 io_bytes;
	struct nvdc_sighting last_mapped;
	struct nvdc_sighting last_submitted;
};

/* These do not sleep. */
void nvdc_pinner_begin_fault(struct nvdc_pinner *pinner, const struct vm_fault *vmf);
void nvdc_pinner_end_fault(struct nvdc_pinner *pinner);

/* How long this fault may wait for a slot, in jiffies. */
unsigned long nvdc_pinner_patience(const struct nvdc_pinner *pinner, struct nvdc_cache *cache);
/* @slot is what the wait came to, and may be an error. */
void nvdc_pinner_waited(struct nvdc_pinner *pinner, unsigned long patience, struct nvdc_slot *slot);

#endif /* NVDC_DIRECT_IO_H */
