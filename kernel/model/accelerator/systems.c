// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The list of systems.
 */
#include "model/accelerator/systems.h"
#include "model/base/parse.h"

const struct nvdc_accel_system nvdc_accel_systems[NVDC_ACCEL_SYSTEM_COUNT] = {
	{ "dram-less", "PRAM behind a hardware controller", NVDC_ACCEL_PRAM, NVDC_PATH_DIRECT,
	  false },
	{ "hetero", "a flash SSD, through the host", NVDC_ACCEL_MLC, NVDC_PATH_HOST, true },
	{ "heterodirect", "a flash SSD, by peer-to-peer DMA", NVDC_ACCEL_MLC, NVDC_PATH_PEER,
	  true },
	{ "hetero-pram", "a PRAM SSD, through the host", NVDC_ACCEL_PRAM, NVDC_PATH_HOST, true },
	{ "heterodirect-pram", "a PRAM SSD, by peer-to-peer DMA", NVDC_ACCEL_PRAM, NVDC_PATH_PEER,
	  true },
	{ "nor-intf", "older PRAM with a NOR interface", NVDC_ACCEL_NOR, NVDC_PATH_DIRECT, false },
	{ "integrated-slc", "SLC flash behind DRAM", NVDC_ACCEL_SLC, NVDC_PATH_BUFFER, true },
	{ "integrated-mlc", "MLC flash behind DRAM", NVDC_ACCEL_MLC, NVDC_PATH_BUFFER, true },
	{ "integrated-tlc", "TLC flash behind DRAM", NVDC_ACCEL_TLC, NVDC_PATH_BUFFER, true },
	{ "page-buffer", "PRAM in pages, behind DRAM", NVDC_ACCEL_PRAM, NVDC_PATH_BUFFER, true },
	{ "dram-less-firmware", "PRAM behind SSD firmware", NVDC_ACCEL_PRAM, NVDC_PATH_DIRECT,
	  true },
};

const struct nvdc_accel_system *nvdc_accel_system_find(const char *name, struct nvdc_complaint *why)
{
	const size_t length = strcspn(name, "\r\n");
	size_t i;

	/* Shorter than nvdc_complain_unknown(), to leave room for every name. */
	snprintf(why->text, sizeof(why->text),
		 "unknown system %.*s; use:", length < 24 ? (int)length : 24, name);
	for (i = 0; i < NVDC_ACCEL_SYSTEM_COUNT; i++) {
		if (nvdc_name_matches(name, nvdc_accel_systems[i].name))
			return &nvdc_accel_systems[i];
		nvdc_complaint_offer(why, nvdc_accel_systems[i].name);
	}
	return NULL;
}
