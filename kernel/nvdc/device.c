// SPDX-License-Identifier: GPL-2.0
/*
 * Builds a device from its layers, and takes it apart in reverse.
 */
#include <linux/slab.h>

#include "nvdc/block/disk.h"
#include "nvdc/cache/cleaner.h"
#include "nvdc/dax/dax.h"
#include "nvdc/device.h"
#include "nvdc/sysfs/sysfs.h"

/* udev opens a disk for a moment whenever it has changed. */
#define CLOSE_PATIENCE HZ

/* Each part is built on those before it. */
struct nvdc_device {
	struct nvdc_config config;
	struct nvdc_stats stats;
	struct nvdc_region region;
	struct nvdc_power power;
	struct nvdc_battery battery;
	struct nvdc_media *media;
	struct nvdc_controller controller;
	struct nvdc_cache cache;
	struct nvdc_dax dax;
	struct nvdc_disk disk;
	struct nvdc_sysfs sysfs;
};

static int start_cache(struct nvdc_device *device)
{
	const struct nvdc_config *config = &device->config;
	int err = nvdc_controller_start(&device->controller, config, &device->region, device->media,
					&device->power, &device->stats);

	if (err)
		return err;
	err = nvdc_cache_init(&device->cache, config, &device->region, &device->controller);
	if (err)
		goto stop_controller;
	err = nvdc_dax_init(&device->dax, &device->cache, config->durability);
	if (err)
		goto destroy_cache;
	err = nvdc_cleaner_start(&device->cache, config->name);
	if (err)
		goto exit_dax;
	return 0;

exit_dax:
	nvdc_dax_exit(&device->dax);
destroy_cache:
	nvdc_cache_destroy(&device->cache);
stop_controller:
	nvdc_controller_stop(&device->controller);
	return err;
}

static void stop_cache(struct nvdc_device *device)
{
	nvdc_cleaner_stop(&device->cache);
	/* Prefetches may still be in flight. They end in the cache, and one may cut the power. */
	nvdc_controller_stop(&device->controller);
	nvdc_dax_exit(&device->dax);
	nvdc_cache_destroy(&device->cache);
}

void nvdc_device_shut_down(struct nvdc_device *device)
{
	struct nvdc_media *media = device->media;
	bool cut = nvdc_power_is_off(&device->power);

	if (media->in_memory)
		return;
	nvdc_power_stop(&device->power);
	nvdc_power_settle(&device->power);

	mutex_lock(&device->controller.media_lock);
	/* This stops the media's worker. If it fails, the save writes the same pages again. */
	media->ops->flush(media);
	nvdc_battery_save(&device->battery, cut);
	mutex_unlock(&device->controller.media_lock);
}

static int publish(struct nvdc_device *device)
{
	int err = nvdc_disk_add(&device->disk, &device->config, &device->cache, device->dax.device);

	if (err)
		return err;
	device->sysfs = (struct nvdc_sysfs){ &device->config, &device->battery, &device->power,
					     &device->controller, &device->cache };
	err = nvdc_sysfs_add(&device->sysfs, device->disk.gendisk);
	if (err)
		nvdc_disk_remove(&device->disk);
	return err;
}

static int build(struct nvdc_device *device)
{
	const struct nvdc_config *config = &device->config;
	int err = nvdc_region_map(&device->region, config);

	if (err)
		return err;
	nvdc_power_init(&device->power, config);
	device->media =
		nvdc_battery_attach(&device->battery, config, &device->region, &device->power);
	err = PTR_ERR_OR_ZERO(device->media);
	if (err)
		goto unmap_region;
	err = start_cache(device);
	if (err)
		goto detach_media;
	err = publish(device);
	if (err)
		goto stop;

	pr_info("%s: %lluK of media in %s behind a %lluK cache, profile %s\n", config->name,
		device->media->pages * 4, config->backing ?: "RAM", config->layout.slots * 4ull,
		config->profile->name);
	if (config->borrows && config->backing && config->durability == NVDC_DURABILITY_BATTERY)
		pr_warn("%sborrowed RAM is no battery: with durability=battery, a crash or a reset of this machine loses data that was synced\n",
			config->speaker);
	return 0;

stop:
	stop_cache(device);
detach_media:
	nvdc_battery_detach(&device->battery, device->media, true);
unmap_region:
	nvdc_region_unmap(&device->region);
	return err;
}

struct nvdc_device *nvdc_device_create(unsigned int number,
				       const struct nvdc_parameters *parameters)
{
	struct nvdc_device *device = kvzalloc(sizeof(*device), GFP_KERNEL);
	int err;

	if (!device)
		return ERR_PTR(-ENOMEM);
	err = nvdc_config_parse(&device->config, number, parameters)   ?:
		      nvdc_stats_init(&device->stats, &device->config) ?:
									 build(device);
	if (!err)
		return device;
	nvdc_stats_destroy(&device->stats);
	kvfree(device);
	return ERR_PTR(err);
}

int nvdc_device_close(struct nvdc_device *device)
{
	const unsigned long deadline = jiffies + CLOSE_PATIENCE;

	/* In this order, since a file system looks for pins before it lets go of the disk. */
	while (!nvdc_disk_close(&device->disk) || nvdc_pins_remain(&device->dax.pins)) {
		nvdc_disk_reopen(&device->disk);
		if (time_after(jiffies, deadline))
			return nvdc_refuse(
				-EBUSY,
				"%s is in use; unmount it, and close whatever has it or one of its pages",
				device->config.name);
		schedule_timeout_uninterruptible(HZ / 50);
	}
	return 0;
}

void nvdc_device_destroy(struct nvdc_device *device, bool unused)
{
	nvdc_sysfs_remove(&device->sysfs);
	nvdc_disk_remove(&device->disk);
	stop_cache(device);
	nvdc_battery_detach(&device->battery, device->media, unused);
	nvdc_region_unmap(&device->region);
	nvdc_stats_destroy(&device->stats);
	kvfree(device);
}
