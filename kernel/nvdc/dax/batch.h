/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Revokes a page's neighbours in its file along with it, while that pays.
 *
 * Most of a revocation is the one call that unmaps, which costs little more for a range. But a
 * neighbour that is used again before its eviction takes a fault, which costs three times what
 * was saved. So batches run on credit, which keeps such faults to one for eight pages that gained,
 * and 64 that were revoked alone.
 */
#ifndef NVDC_BATCH_H
#define NVDC_BATCH_H

#include "nvdc/dax/frame.h"

enum nvdc_batch_credit {
	NVDC_CREDIT_ALONE = 1,
	NVDC_CREDIT_GAINED = 8,
	NVDC_CREDIT_WASTED = -64,
};

struct nvdc_batches {
	struct nvdc_cache *cache;
	struct nvdc_frame *frames;
	long credit; /* only a hint */
};

/* Little is saved up, so that batches stop soon after they cease to pay. */
static inline void nvdc_batches_credit(struct nvdc_batches *batches, enum nvdc_batch_credit amount)
{
	WRITE_ONCE(batches->credit,
		   min(READ_ONCE(batches->credit) + amount, -4L * NVDC_CREDIT_WASTED));
}

/* Unmaps the page at @index, and perhaps revokes others. The caller holds the invalidate_lock. */
void nvdc_batches_unmap(struct nvdc_batches *batches, struct address_space *mapping, pgoff_t index);

#endif /* NVDC_BATCH_H */
