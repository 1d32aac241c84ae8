// SPDX-License-Identifier: GPL-2.0
/*
 * Builds the DAX side of a device, and answers the cache for it.
 */
#include "nvdc/dax/access.h"
#include "nvdc/dax/dax.h"
#include "nvdc/dax/probes.h"

#define dax_of(pointer) container_of(pointer, struct nvdc_dax, mapper)

static bool revoke(struct nvdc_mapper *mapper, struct nvdc_slot *slot,
		   const struct nvdc_caller *caller)
{
	return nvdc_revoke(&dax_of(mapper)->mappings, slot, caller);
}

static void revoke_later(struct nvdc_mapper *mapper)
{
	nvdc_revoke_later(&dax_of(mapper)->mappings);
}

static void check_leases(struct nvdc_mapper *mapper)
{
	nvdc_tasks_check_leases(&dax_of(mapper)->tasks);
}

static void collect_stores(struct nvdc_mapper *mapper)
{
	nvdc_dirty_tags_collect(&dax_of(mapper)->dirty_tags);
}

static bool watch_stores(struct nvdc_mapper *mapper, struct nvdc_slot *slot)
{
	return nvdc_dirty_tags_watch(&dax_of(mapper)->dirty_tags, slot);
}

static void free_device(struct dax_device *device)
{
	kill_dax(device);
	put_dax(device);
}

/*
 * The kernel recycles DAX devices with their flags still set, and has no call that
 * clears the synchronous one. So keep those out of the way until a fresh one comes.
 */
static struct dax_device *alloc_asynchronous(struct nvdc_dax *dax)
{
	struct dax_device *device, *reject;
	unsigned long count = 0;
	struct xarray rejects;

	xa_init(&rejects);
	while (!IS_ERR(device = alloc_dax(dax, &nvdc_dax_ops)) && dax_synchronous(device)) {
		if (xa_insert(&rejects, count++, device, GFP_KERNEL)) {
			free_device(device);
			device = ERR_PTR(-ENOMEM);
			break;
		}
	}
	xa_for_each(&rejects, count, reject)
		free_device(reject);
	xa_destroy(&rejects);
	return device;
}

int nvdc_dax_init(struct nvdc_dax *dax, struct nvdc_cache *cache, enum nvdc_durability durability)
{
	int err;

	dax->cache = cache;
	dax->device = alloc_asynchronous(dax);
	if (IS_ERR(dax->device))
		return PTR_ERR(dax->device);

	set_dax_nocache(dax->device);
	set_dax_nomc(dax->device);
	dax_write_cache(dax->device, true);
	/* MAP_SYNC promises that a flushed store is durable, and only the battery makes it so. */
	if (durability == NVDC_DURABILITY_BATTERY)
		set_dax_synchronous(dax->device);

	nvdc_pins_init(&dax->pins, cache);
	nvdc_waiters_init(&dax->waiters, &dax->mappings);
	err = nvdc_dirty_tags_init(&dax->dirty_tags, cache);
	if (err)
		goto put_device;
	err = nvdc_files_init(&dax->files, dax->device, &dax->pins);
	if (err)
		goto destroy_tags;
	err = nvdc_mappings_init(&dax->mappings, cache, &dax->files);
	if (err)
		goto exit_files;
	err = nvdc_tasks_init(&dax->tasks, &dax->mappings);
	if (err)
		goto destroy_mappings;
	err = nvdc_probes_attach(dax);
	if (err)
		goto exit_tasks;

	dax->mapper = (struct nvdc_mapper){ revoke, revoke_later, check_leases, collect_stores,
					    watch_stores };
	cache->mapper = &dax->mapper;
	nvdc_blackout_init(&dax->blackout, &dax->tasks, &dax->files);
	return 0;

exit_tasks:
	nvdc_tasks_exit(&dax->tasks);
destroy_mappings:
	nvdc_mappings_destroy(&dax->mappings);
exit_files:
	nvdc_files_exit(&dax->files);
destroy_tags:
	nvdc_dirty_tags_destroy(&dax->dirty_tags);
put_device:
	free_device(dax->device);
	return err;
}

void nvdc_dax_exit(struct nvdc_dax *dax)
{
	nvdc_power_settle(dax->cache->power);
	dax->cache->power->blackout = NULL;
	nvdc_waiters_stop(&dax->waiters);
	kill_dax(dax->device);
	nvdc_probes_detach(dax);
	nvdc_tasks_exit(&dax->tasks);
	nvdc_mappings_destroy(&dax->mappings);
	nvdc_files_exit(&dax->files);
	nvdc_dirty_tags_destroy(&dax->dirty_tags);
	nvdc_pins_exit(&dax->pins);
	put_dax(dax->device);
}
