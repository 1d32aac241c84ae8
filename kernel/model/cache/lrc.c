// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Least recently cached, the NVDIMM-C prototype's policy: slots leave in the
 * order that they were filled, and hits change nothing.
 */
#include "model/cache/policy.h"

struct lrc {
	struct nvdc_slot_queue queue;
	struct nvdc_link links[];
};

static size_t lrc_state_size(u32 slots)
{
	return sizeof(struct lrc) + slots * sizeof(struct nvdc_link);
}

static void lrc_insert(void *state, u32 slot, u64 page __always_unused)
{
	struct lrc *lrc = state;

	nvdc_slot_queue_add(&lrc->queue, lrc->links, slot);
}

static void lrc_remove(void *state, u32 slot, u64 page __always_unused)
{
	struct lrc *lrc = state;

	nvdc_slot_queue_remove(&lrc->queue, lrc->links, slot);
}

static u32 lrc_candidate(void *state)
{
	struct lrc *lrc = state;

	return nvdc_slot_queue_rotate(&lrc->queue, lrc->links);
}

const struct nvdc_policy nvdc_policy_lrc = {
	.name = "lrc",
	.state_size = lrc_state_size,
	.insert = lrc_insert,
	.remove = lrc_remove,
	.candidate = lrc_candidate,
};
