/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Cache replacement. A policy only orders the slots; the cache decides whether
 * a candidate can go, and moves the data. No method blocks. The caller
 * serializes all of them except touch().
 */
#ifndef NVDC_MODEL_POLICY_H
#define NVDC_MODEL_POLICY_H

#include "model/base/complaint.h"
#include "model/base/slot_queue.h"

#define NVDC_ASK_AGAIN (U32_MAX - 1)
/* candidate() passes over at most this many slots, since its caller holds a lock. */
#define NVDC_POLICY_STEPS 256

struct nvdc_policy {
	const char *name;

	/* The state is this many bytes, zeroed and then given to init() if there is one. */
	size_t (*state_size)(u32 slots);
	void (*init)(void *state, u32 slots);

	/* @slot now holds @page. */
	void (*insert)(void *state, u32 slot, u64 page);
	/* @slot no longer holds @page. */
	void (*remove)(void *state, u32 slot, u64 page);
	/* A hit. Runs with no lock, beside any other method. May be NULL. */
	void (*touch)(void *state, u32 slot);
	/*
	 * The best slot to evict, NVDC_NO_SLOT if it has none, or NVDC_ASK_AGAIN. The
	 * slot stays in the policy, but goes to the back, so that none can hide the others.
	 */
	u32 (*candidate)(void *state);
};

extern const struct nvdc_policy nvdc_policy_lrc, nvdc_policy_clock, nvdc_policy_lru,
	nvdc_policy_s3fifo;
/* Ends with NULL. */
extern const struct nvdc_policy *const nvdc_policies[];

const struct nvdc_policy *nvdc_policy_find(const char *name, struct nvdc_complaint *why);

#endif /* NVDC_MODEL_POLICY_H */
