/* SPDX-License-Identifier: GPL-2.0 */
/*
 * /sys/block/nvdc0/nvdc
 */
#ifndef NVDC_SYSFS_H
#define NVDC_SYSFS_H

#include "nvdc/device.h"

/* Defines name_attr, a read-only file that shows one value. */
#define NVDC_ATTR_SHOWS(name, format, value)                                                      \
	static ssize_t name##_show(struct kobject *kobj, struct kobj_attribute *attr, char *text) \
	{                                                                                         \
		return sysfs_emit(text, format "\n", value);                                      \
	}                                                                                         \
	static struct kobj_attribute name##_attr = __ATTR_RO(name)

extern const struct attribute_group nvdc_faults_group, nvdc_stats_group, nvdc_histograms_group;

int nvdc_sysfs_add(void);
void nvdc_sysfs_remove(void);

#endif /* NVDC_SYSFS_H */
