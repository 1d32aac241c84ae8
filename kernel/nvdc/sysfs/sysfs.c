// SPDX-License-Identifier: GPL-2.0
/*
 * Puts the groups of files in a folder of the disk's.
 */
#include "nvdc/sysfs/attributes.h"

static const struct attribute_group *groups[] = { &nvdc_settings_group, &nvdc_faults_group,
						  &nvdc_stats_group, &nvdc_histograms_group, NULL };

int nvdc_sysfs_add(struct nvdc_sysfs *sysfs, struct gendisk *disk)
{
	int err;

	mutex_init(&sysfs->timing_lock);
	dev_set_drvdata(disk_to_dev(disk), sysfs);
	sysfs->directory = kobject_create_and_add("nvdc", &disk_to_dev(disk)->kobj);
	if (!sysfs->directory)
		return -ENOMEM;
	err = sysfs_create_groups(sysfs->directory, groups);
	if (err)
		kobject_put(sysfs->directory);
	return err;
}

void nvdc_sysfs_remove(struct nvdc_sysfs *sysfs)
{
	sysfs_remove_groups(sysfs->directory, groups);
	kobject_put(sysfs->directory);
}
