/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps the module loaded while a frame is pinned. A pipe or a socket can refer to one after its
 * file system has gone, and an unload would free the page structure under it.
 */
#ifndef NVDC_PINS_H
#define NVDC_PINS_H

#include "nvdc/cache/cache.h"

struct nvdc_pins {
	struct nvdc_cache *cache;
	struct delayed_work work;
	struct mutex lock; /* for the rest */
	bool holds_module;
	u32 hand; /* no slot before it has a pin from an unmounted file system */
};

void nvdc_pins_init(struct nvdc_pins *pins, struct nvdc_cache *cache);
void nvdc_pins_exit(struct nvdc_pins *pins);

/* Call when a file system has no mappings left, and still holds the module. */
void nvdc_pins_check(struct nvdc_pins *pins);
/* Whether a frame of an unmounted file system is still pinned. */
bool nvdc_pins_remain(struct nvdc_pins *pins);

#endif /* NVDC_PINS_H */
