/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Which dirty pages a failing battery still saves.
 */
#ifndef NVDC_MODEL_CHARGE_H
#define NVDC_MODEL_CHARGE_H

#include "model/base/shim.h"

struct nvdc_charge {
	u64 percent; /* 100 is a good battery */
	u64 seed;
};

/* Depends on the page and not on its slot, so a seed picks the same pages in every run. */
static inline bool nvdc_charge_saves(const struct nvdc_charge *charge, u64 page)
{
	const u64 golden = 0x9e3779b97f4a7c15;
	u64 mixed = ((charge->seed + 1) * golden ^ page) * golden;

	mixed = (mixed ^ mixed >> 32) * golden;
	return (mixed >> 32) % 100 < charge->percent;
}

#endif /* NVDC_MODEL_CHARGE_H */
