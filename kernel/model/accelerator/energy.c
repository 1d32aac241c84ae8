// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * See energy.h. A milliwatt for a nanosecond is a picojoule.
 */
#include "model/accelerator/energy.h"

#define SSD_DRAM_MIB 1024 /* section VI */

__extension__ typedef unsigned __int128 picojoules;

static picojoules dram_energy(const struct nvdc_ledger *ledger, picojoules total_ns)
{
	const struct nvdc_accel_parameters *p = &ledger->parameters;
	u64 mib = ledger->system->path == NVDC_PATH_DIRECT ? 0 : p->dram_mib;

	if (nvdc_accel_is_heterogeneous(ledger->system))
		mib += SSD_DRAM_MIB;
	return total_ns * p->dram_mw * mib / 1024 +
	       (picojoules)ledger->counts.dram_bytes * p->dram_pj_byte;
}

static picojoules cell_energy(const struct nvdc_storage *storage)
{
	const struct nvdc_ledger *ledger = storage->ledger;
	const struct nvdc_accel_parameters *p = &ledger->parameters;
	const struct nvdc_timing *timing = &storage->medium->timing;

	if (timing->media == NVDC_MEDIUM_FLASH)
		return ((picojoules)ledger->counts.media_reads * timing->media_read_ns +
			(picojoules)ledger->counts.media_writes * timing->media_write_ns +
			(picojoules)ledger->counts.media_erases * timing->media_erase_ns) *
		       p->flash_die_mw;
	return (picojoules)ledger->pram_read_bytes * p->pram_read_pj_byte +
	       (picojoules)ledger->pram_pulsed_bytes * p->pram_write_pj_byte;
}

bool nvdc_accel_add_energy(struct nvdc_accel_result *result, const struct nvdc_storage *storage,
			   u64 busy_ns)
{
	const struct nvdc_ledger *ledger = storage->ledger;
	const struct nvdc_accel_parameters *p = &ledger->parameters;
	const picojoules total_ns = result->total_ns;
	const picojoules parts[NVDC_PART_COUNT] = {
		[NVDC_PART_compute] = (picojoules)busy_ns * p->core_busy_mw,
		[NVDC_PART_dram] = dram_energy(ledger, total_ns),
		[NVDC_PART_media] = total_ns * p->controller_mw + cell_energy(storage),
		[NVDC_PART_firmware] = ledger->system->firmware ?
					       total_ns * p->firmware_cores * p->firmware_mw :
					       0,
		[NVDC_PART_host] = (picojoules)ledger->host_ns * p->host_mw,
		[NVDC_PART_pcie] = (picojoules)ledger->counts.pcie_bytes * p->pcie_pj_byte,
		[NVDC_PART_control] = total_ns * p->core_busy_mw,
		[NVDC_PART_idle] = (total_ns * NVDC_ACCEL_AGENTS - busy_ns) * p->core_idle_mw,
	};
	size_t i;

	for (i = 0; i < NVDC_PART_COUNT; i++) {
		const picojoules nj = (parts[i] + 500) / 1000;

		if (nj > U64_MAX - result->total_nj)
			return false;
		result->part_nj[i] = nj;
		result->total_nj += nj;
	}
	return true;
}
