// SPDX-License-Identifier: GPL-2.0
/*
 * Looks for pins at each unmount, and then watches them until they have gone.
 */
#include <linux/module.h>

#include "compat.h"
#include "nvdc/base/log.h"
#include "nvdc/dax/pins.h"

#define POLL_DELAY (HZ / 50)

/* Only a mapped slot can be pinned, and it counts as mapped for as long as it is. */
static bool find_pin(struct nvdc_pins *pins)
{
	struct nvdc_cache *cache = pins->cache;

	for (;; pins->hand++) {
		pins->hand = find_next_bit(cache->mapped, cache->slot_count, pins->hand);
		if (pins->hand >= cache->slot_count)
			return false;
		if (compat_dax_page_is_pinned(nvdc_slot_frame(&cache->slots[pins->hand])))
			return true;
		cond_resched();
	}
}

static void follow_pins(struct nvdc_pins *pins)
{
	bool pinned = find_pin(pins);

	if (pinned && !pins->holds_module) {
		__module_get(THIS_MODULE);
		pr_notice(
			"a pipe, a socket or direct I/O refers to a page of the device; nvdc cannot be unloaded until it lets go\n");
	} else if (!pinned && pins->holds_module) {
		/* An unload that follows at once still waits for this work to return. */
		module_put(THIS_MODULE);
	}
	WRITE_ONCE(pins->holds_module, pinned);
	if (pinned)
		queue_delayed_work(system_dfl_wq, &pins->work, POLL_DELAY);
}

static void poll(struct work_struct *work)
{
	struct nvdc_pins *pins = container_of(work, struct nvdc_pins, work.work);

	mutex_lock(&pins->lock);
	follow_pins(pins);
	mutex_unlock(&pins->lock);
}

void nvdc_pins_check(struct nvdc_pins *pins)
{
	mutex_lock(&pins->lock);
	pins->hand = 0;
	follow_pins(pins);
	mutex_unlock(&pins->lock);
}

bool nvdc_pins_remain(struct nvdc_pins *pins)
{
	return READ_ONCE(pins->holds_module);
}

void nvdc_pins_init(struct nvdc_pins *pins, struct nvdc_cache *cache)
{
	pins->cache = cache;
	mutex_init(&pins->lock);
	INIT_DELAYED_WORK(&pins->work, poll);
}

void nvdc_pins_exit(struct nvdc_pins *pins)
{
	cancel_delayed_work_sync(&pins->work);
}
