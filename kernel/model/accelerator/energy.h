/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The energy of a run, from its time and its counts.
 */
#ifndef NVDC_MODEL_ACCELERATOR_ENERGY_H
#define NVDC_MODEL_ACCELERATOR_ENERGY_H

#include "model/accelerator/storage.h"

/*
 * Adds the energy to a @result that has the rest. @busy_ns is the sum of the agents'. Gives
 * false if it does not fit.
 */
bool nvdc_accel_add_energy(struct nvdc_accel_result *result, const struct nvdc_storage *storage,
			   u64 busy_ns);

#endif /* NVDC_MODEL_ACCELERATOR_ENERGY_H */
