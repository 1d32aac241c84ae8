// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Media that takes the same time for every page, however many are asked for at once.
 */
#include "model/media/medium.h"

static size_t fixed_size(const struct nvdc_timing *timing __always_unused,
			 u64 pages __always_unused)
{
	return sizeof(struct nvdc_medium);
}

static u64 fixed_read(struct nvdc_medium *medium, u64 page __always_unused, u64 ns)
{
	return ns + nvdc_medium_ns(medium, media_read_ns);
}

static u64 fixed_write(struct nvdc_medium *medium, u64 page __always_unused, u64 ns)
{
	return ns + nvdc_medium_ns(medium, media_write_ns);
}

const struct nvdc_medium_ops nvdc_medium_fixed = {
	.size = fixed_size,
	.read = fixed_read,
	.write = fixed_write,
};
