/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The battery: getting what the region holds onto the media that it belongs to,
 * at unload or at the first load after a crash.
 */
#ifndef NVDC_BATTERY_H
#define NVDC_BATTERY_H

#include "nvdc/media/image.h"
#include "nvdc/media/media.h"
#include "nvdc/media/power_switch.h"
#include "nvdc/region/region.h"

struct nvdc_battery {
	const struct nvdc_config *config;
	struct nvdc_region *region;
	struct nvdc_power *power;
	struct nvdc_image image; /* unused if the media is RAM, except for its count */
};

/* Opens the media, saves what a crash left for it, and empties the region. Logs why not. */
struct nvdc_media *nvdc_battery_attach(struct nvdc_battery *battery,
				       const struct nvdc_config *config, struct nvdc_region *region,
				       struct nvdc_power *power);

/*
 * Saves the dirty slots and marks the media as whole. Nothing may use either any more.
 * It saves all, except that after a power @cut the battery may be a failing one.
 * If this fails, a reserved region keeps the pages for the next load.
 */
int nvdc_battery_save(struct nvdc_battery *battery, bool cut);

/* Saves, and closes the media. If @load_failed, a file that this load created goes. */
void nvdc_battery_detach(struct nvdc_battery *battery, struct nvdc_media *media, bool load_failed);

static inline u64 nvdc_battery_unsafe_shutdowns(const struct nvdc_battery *battery)
{
	return le64_to_cpu(READ_ONCE(battery->image.header.unsafe_shutdowns));
}

#endif /* NVDC_BATTERY_H */
