/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The systems of the DRAM-less paper's Table I, and its variant with firmware.
 */
#ifndef NVDC_MODEL_ACCELERATOR_SYSTEMS_H
#define NVDC_MODEL_ACCELERATOR_SYSTEMS_H

#include "model/base/complaint.h"

#define NVDC_ACCEL_SYSTEM_COUNT 11
#define NVDC_ACCEL_AGENTS 7

enum nvdc_accel_media {
	NVDC_ACCEL_PRAM,
	NVDC_ACCEL_NOR,
	NVDC_ACCEL_SLC,
	NVDC_ACCEL_MLC,
	NVDC_ACCEL_TLC,
};

/* What lies between the server and the media. */
enum nvdc_accel_path {
	NVDC_PATH_DIRECT,
	NVDC_PATH_BUFFER, /* DRAM that holds pages */
	NVDC_PATH_PEER, /* that, and PCIe to an SSD */
	NVDC_PATH_HOST, /* that, by way of the host's memory */
};

struct nvdc_accel_system {
	const char *name;
	const char *summary;
	enum nvdc_accel_media media;
	enum nvdc_accel_path path;
	bool firmware; /* handles each request to the media */
};

/* The first, dram-less, is the default. */
extern const struct nvdc_accel_system nvdc_accel_systems[NVDC_ACCEL_SYSTEM_COUNT];

/* In any letter case. Gives NULL with a complaint that lists the names. */
const struct nvdc_accel_system *nvdc_accel_system_find(const char *name,
						       struct nvdc_complaint *why);

static inline bool nvdc_accel_is_heterogeneous(const struct nvdc_accel_system *system)
{
	return system->path == NVDC_PATH_PEER || system->path == NVDC_PATH_HOST;
}

#endif /* NVDC_MODEL_ACCELERATOR_SYSTEMS_H */
