/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the groups of files share.
 */
#ifndef NVDC_ATTRIBUTES_H
#define NVDC_ATTRIBUTES_H

#include <linux/sysfs.h>

#include "nvdc/sysfs/sysfs.h"

static inline struct nvdc_sysfs *nvdc_sysfs_of(struct kobject *kobj)
{
	return dev_get_drvdata(kobj_to_dev(kobj->parent));
}

/* Defines name_attr, a read-only file that shows one value, in terms of "sysfs". */
#define NVDC_ATTR_SHOWS(name, format, value)                                                      \
	static ssize_t name##_show(struct kobject *kobj, struct kobj_attribute *attr, char *text) \
	{                                                                                         \
		struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);                                   \
                                                                                                  \
		return sysfs_emit(text, format "\n", value);                                      \
	}                                                                                         \
	static struct kobj_attribute name##_attr = __ATTR_RO(name)

extern const struct attribute_group nvdc_settings_group, nvdc_faults_group, nvdc_stats_group,
	nvdc_histograms_group;

#endif /* NVDC_ATTRIBUTES_H */
