// SPDX-License-Identifier: GPL-2.0
/*
 * /sys/block/nvdc0/nvdc: the settings.
 */
#include <linux/sysfs.h>

#include "nvdc/cache/cleaner.h"
#include "nvdc/sysfs/sysfs.h"

static struct kobject *directory;
/* Serializes changes to the timing and the profile. */
static DEFINE_MUTEX(timing_lock);

NVDC_ATTR_SHOWS(memmap_start, "%#llx", nvdc_device.config.memmap_start);
NVDC_ATTR_SHOWS(memmap_size, "%llu", nvdc_device.config.memmap_size);
NVDC_ATTR_SHOWS(cache_size, "%llu", (u64)nvdc_device.cache.slot_count << PAGE_SHIFT);
NVDC_ATTR_SHOWS(capacity, "%llu", nvdc_device.media->pages << PAGE_SHIFT);
NVDC_ATTR_SHOWS(backing, "%s", nvdc_device.config.backing ?: "");
NVDC_ATTR_SHOWS(format, "%d", nvdc_device.config.format);
NVDC_ATTR_SHOWS(discard_region, "%d", nvdc_device.config.discard_region);
NVDC_ATTR_SHOWS(durability, "%s", nvdc_durability_name(nvdc_device.config.durability));
NVDC_ATTR_SHOWS(policy, "%s", nvdc_device.config.policy->name);

static ssize_t profile_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	return sysfs_emit(text, "%s\n", READ_ONCE(nvdc_device.config.profile)->name);
}

static int retime(const struct nvdc_timing *timing)
{
	struct nvdc_complaint why;
	int err;

	lockdep_assert_held(&timing_lock);
	if (nvdc_timing_check(timing, &why))
		return nvdc_refuse(-EINVAL, "%s", why.text);
	err = nvdc_controller_retime(&nvdc_device.controller, timing);
	if (!err)
		nvdc_cleaner_retime(&nvdc_device.cache);
	return err;
}

static ssize_t profile_store(struct kobject *kobj, struct kobj_attribute *attr, const char *text,
			     size_t size)
{
	struct nvdc_complaint why;
	struct nvdc_timing timing;
	const struct nvdc_profile *profile = nvdc_profile_parse(text, &timing, &why);
	int err;

	if (!profile)
		return nvdc_refuse(-EINVAL, "%s", why.text);

	mutex_lock(&timing_lock);
	err = retime(&timing);
	if (!err)
		WRITE_ONCE(nvdc_device.config.profile, profile);
	mutex_unlock(&timing_lock);
	return err ?: size;
}

static struct kobj_attribute profile_attr = __ATTR_RW(profile);

static struct kobj_attribute timing_attrs[NVDC_SETTING_COUNT];

static ssize_t timing_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_timing timing = nvdc_controller_timing(&nvdc_device.controller);

	return sysfs_emit(text, "%s\n", nvdc_timing_show(&timing, attr - timing_attrs).text);
}

static ssize_t timing_store(struct kobject *kobj, struct kobj_attribute *attr, const char *text,
			    size_t size)
{
	struct nvdc_complaint why;
	struct nvdc_timing timing;
	int err;

	mutex_lock(&timing_lock);
	timing = nvdc_controller_timing(&nvdc_device.controller);
	if (nvdc_timing_set(&timing, attr - timing_attrs, text, &why))
		err = nvdc_refuse(-EINVAL, "%s", why.text);
	else
		err = retime(&timing);
	mutex_unlock(&timing_lock);
	return err ?: size;
}

static struct kobj_attribute timing_attrs[NVDC_SETTING_COUNT] = {
#define X(name, minimum, maximum, meaning) __ATTR(name, 0644, timing_show, timing_store),
	NVDC_TIMING_SETTINGS(X)
#undef X
};

static struct attribute *settings[] = {
#define X(name, minimum, maximum, meaning) &timing_attrs[NVDC_SETTING_##name].attr,
	NVDC_TIMING_SETTINGS(X)
#undef X
		& memmap_start_attr.attr,
	&memmap_size_attr.attr,
	&cache_size_attr.attr,
	&capacity_attr.attr,
	&backing_attr.attr,
	&format_attr.attr,
	&discard_region_attr.attr,
	&durability_attr.attr,
	&policy_attr.attr,
	&profile_attr.attr,
	NULL,
};

static const struct attribute_group settings_group = { .attrs = settings };
static const struct attribute_group *groups[] = { &settings_group, &nvdc_faults_group,
						  &nvdc_stats_group, &nvdc_histograms_group, NULL };

int nvdc_sysfs_add(void)
{
	int err;

	directory = kobject_create_and_add("nvdc", &disk_to_dev(nvdc_device.disk)->kobj);
	if (!directory)
		return -ENOMEM;
	err = sysfs_create_groups(directory, groups);
	if (err)
		kobject_put(directory);
	return err;
}

void nvdc_sysfs_remove(void)
{
	sysfs_remove_groups(directory, groups);
	kobject_put(directory);
}
