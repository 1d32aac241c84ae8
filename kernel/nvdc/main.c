// SPDX-License-Identifier: GPL-2.0
/*
 * Builds the device at load, and takes it apart in reverse at unload.
 */
#include <linux/module.h>
#include <linux/reboot.h>
#include <linux/suspend.h>

#include "nvdc/cache/cleaner.h"
#include "device.h"
#include "nvdc/dax/mappings.h"
#include "nearpm/nearpm.h"
#include "nvdc/sysfs/sysfs.h"

struct nvdc_device nvdc_device;

static int __init start_cache(void)
{
	int err = nvdc_controller_start(&nvdc_device.controller, &nvdc_device.config,
					&nvdc_device.region, nvdc_device.media, &nvdc_device.power);

	if (err)
		return err;
	err = nvdc_cache_init(&nvdc_device.cache, &nvdc_device.config, &nvdc_device.region,
			      &nvdc_device.controller);
	if (err)
		goto stop_controller;
	err = nvdc_dax_init(&nvdc_device.dax, &nvdc_device.cache, nvdc_device.config.durability);
	if (err)
		goto destroy_cache;
	err = nvdc_cleaner_start(&nvdc_device.cache);
	if (err)
		goto exit_dax;
	nvdc_device.power.cache = &nvdc_device.cache;
	return 0;

exit_dax:
	nvdc_dax_exit(&nvdc_device.dax);
destroy_cache:
	nvdc_cache_destroy(&nvdc_device.cache);
stop_controller:
	nvdc_controller_stop(&nvdc_device.controller);
	return err;
}

static void stop_cache(void)
{
	nvdc_cleaner_stop(&nvdc_device.cache);
	/* Prefetches may still be in flight. They end in the cache, and one may cut the power. */
	nvdc_controller_stop(&nvdc_device.controller);
	/* These have workers that need the DAX side. */
	nvdc_power_settle(&nvdc_device.power);
	nvdc_mapped_stop(&nvdc_device.cache);
	nvdc_dax_exit(&nvdc_device.dax);
	nvdc_cache_destroy(&nvdc_device.cache);
}

/* An orderly shutdown does not unload modules, and the region may not outlast it. */
static int save_before_reboot(struct notifier_block *notifier, unsigned long event, void *unused)
{
	struct nvdc_media *media = nvdc_device.media;
	bool cut = nvdc_power_is_off(&nvdc_device.power);

	if (media->in_memory)
		return NOTIFY_DONE;
	nvdc_power_stop(&nvdc_device.power);
	nvdc_power_settle(&nvdc_device.power);

	mutex_lock(&nvdc_device.controller.media_lock);
	/* This stops the media's worker. If it fails, the save writes the same pages again. */
	media->ops->flush(media);
	nvdc_battery_save(&nvdc_device.battery, cut);
	mutex_unlock(&nvdc_device.controller.media_lock);
	return NOTIFY_DONE;
}

static struct notifier_block reboot_notifier = { .notifier_call = save_before_reboot };

/* The image would have the driver's tables, but not the slots that they describe. */
static int refuse_hibernation(struct notifier_block *notifier, unsigned long event, void *unused)
{
	if (event != PM_HIBERNATION_PREPARE)
		return NOTIFY_DONE;
	return notifier_from_errno(
		nvdc_refuse(-EBUSY, "hibernation would lose the cache; unload nvdc first"));
}

static struct notifier_block pm_notifier = { .notifier_call = refuse_hibernation };

static int __init publish(void)
{
	int err;

	nvdc_device.disk = nvdc_disk_add(&nvdc_device.dax, nvdc_device.media->pages,
					 nvdc_device.region.node, nvdc_device.config.backing);
	if (IS_ERR(nvdc_device.disk))
		return PTR_ERR(nvdc_device.disk);
	err = nvdc_sysfs_add();
	if (err)
		goto remove_disk;
	/* Last, because a failed load could not take it back from a process that has opened it. */
	err = nearpm_device_init();
	if (err)
		goto remove_sysfs;
	register_reboot_notifier(&reboot_notifier);
	register_pm_notifier(&pm_notifier);
	return 0;

remove_sysfs:
	nvdc_sysfs_remove();
remove_disk:
	nvdc_disk_remove(nvdc_device.disk);
	return err;
}

static void withdraw(void)
{
	unregister_pm_notifier(&pm_notifier);
	unregister_reboot_notifier(&reboot_notifier);
	nearpm_device_exit();
	nvdc_sysfs_remove();
	nvdc_disk_remove(nvdc_device.disk);
}

static int __init nvdc_init(void)
{
	const struct nvdc_config *config = &nvdc_device.config;
	int err;

	/* There the probes could not take their locks, nor a flush wait for reports of dirty pages. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return nvdc_refuse(
			-EOPNOTSUPP,
			"this is a PREEMPT_RT kernel, on which eviction would be unsafe; boot one without it");

	err = nvdc_config_parse(&nvdc_device.config) ?:
		      nvdc_region_map(&nvdc_device.region, config->memmap_start,
				      config->memmap_size);
	if (err)
		return err;

	nvdc_power_init(&nvdc_device.power, config);
	nvdc_device.media = nvdc_battery_attach(&nvdc_device.battery, config, &nvdc_device.region,
						&nvdc_device.power);
	err = PTR_ERR_OR_ZERO(nvdc_device.media);
	if (err)
		goto unmap_region;
	err = start_cache();
	if (err)
		goto detach_media;
	err = publish();
	if (err)
		goto stop;

	pr_info("nvdc0: %lluK of media in %s behind a %lluK cache, profile %s\n",
		nvdc_device.media->pages * 4, config->backing ?: "RAM", config->layout.slots * 4ull,
		config->profile->name);
	return 0;

stop:
	stop_cache();
detach_media:
	nvdc_battery_detach(&nvdc_device.battery, nvdc_device.media, true);
unmap_region:
	nvdc_region_unmap(&nvdc_device.region);
	return err;
}

static void __exit nvdc_exit(void)
{
	withdraw();
	stop_cache();
	nvdc_battery_detach(&nvdc_device.battery, nvdc_device.media, false);
	nvdc_region_unmap(&nvdc_device.region);
}

module_init(nvdc_init);
module_exit(nvdc_exit);

MODULE_DESCRIPTION("Emulated NVDIMM-C with NearPM units");
MODULE_LICENSE("GPL");
