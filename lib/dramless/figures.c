// SPDX-License-Identifier: MIT
/* See figures.h. */
#include "figures.h"

void figures_take(struct figures *figures, const struct board *board, u32 index)
{
	const struct outcome *outcome = &board->outcomes[index];
	const struct nvdc_accel_result *result = &outcome->result;
	const bool differs = outcome->digest != board->outcomes[board->kept].digest;
	struct dramless_part *count = figures->counts;

	memset(figures, 0, sizeof(*figures));
	figures->shown = (struct dramless_figures){
		.system = nvdc_accel_systems[board->systems[index]].name,
		.modelled_ms = result->total_ns / 1e6,
		.energy_mj = result->total_nj / 1e6,
		.loads = result->counts.loads,
		.stores = result->counts.stores,
		.warnings = outcome->warnings | (differs ? DRAMLESS_RESULT_DIFFERS : 0),
		.time_ms = figures->time,
		.energy_parts_mj = figures->energy,
		.counts = figures->counts,
	};
	for (int part = 0; part < NVDC_PART_COUNT; part++) {
		const char *name = nvdc_accel_part_names[part];

		figures->time[part] = (struct dramless_part){ name, result->part_ns[part] / 1e6 };
		figures->energy[part] = (struct dramless_part){ name, result->part_nj[part] / 1e6 };
	}
#define X(name) *count++ = (struct dramless_part){ #name, result->counts.name };
	NVDC_ACCEL_COUNTS(X)
#undef X
	*count = (struct dramless_part){ "local_accesses", outcome->local_accesses };
}
