// SPDX-License-Identifier: GPL-2.0
/*
 * The sysfs files that show the parameters and change the timing.
 */
#include "nvdc/cache/cleaner.h"
#include "nvdc/sysfs/attributes.h"

NVDC_ATTR_SHOWS(region, "%s", sysfs->config->borrows ? "borrowed" : "reserved");
NVDC_ATTR_SHOWS(node, "%d", sysfs->cache->region->node);
NVDC_ATTR_SHOWS(borrowed_size, "%lu", sysfs->cache->region->loan.count *memory_block_size_bytes());
NVDC_ATTR_SHOWS(memmap_start, "%#llx", sysfs->config->memmap_start);
NVDC_ATTR_SHOWS(memmap_size, "%llu", sysfs->config->memmap_size);
NVDC_ATTR_SHOWS(cache_size, "%llu", (u64)sysfs->cache->slot_count << PAGE_SHIFT);
NVDC_ATTR_SHOWS(capacity, "%llu", sysfs->controller->media->pages << PAGE_SHIFT);
NVDC_ATTR_SHOWS(backing, "%s", sysfs->config->backing ?: "");
NVDC_ATTR_SHOWS(format, "%d", sysfs->config->format);
NVDC_ATTR_SHOWS(discard_region, "%d", sysfs->config->discard_region);
NVDC_ATTR_SHOWS(durability, "%s", nvdc_durability_name(sysfs->config->durability));
NVDC_ATTR_SHOWS(policy, "%s", sysfs->config->policy->name);

static ssize_t profile_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	return sysfs_emit(text, "%s\n", READ_ONCE(sysfs->config->profile)->name);
}

static int retime(struct nvdc_sysfs *sysfs, const struct nvdc_timing *timing)
{
	struct nvdc_complaint why;
	int err;

	lockdep_assert_held(&sysfs->timing_lock);
	if (nvdc_timing_check(timing, &why))
		return nvdc_refuse(-EINVAL, "%s", why.text);
	err = nvdc_controller_retime(sysfs->controller, timing);
	if (!err)
		nvdc_cleaner_retime(sysfs->cache);
	return err;
}

static ssize_t profile_store(struct kobject *kobj, struct kobj_attribute *attr, const char *text,
			     size_t size)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);
	struct nvdc_complaint why;
	struct nvdc_timing timing;
	const struct nvdc_profile *profile = nvdc_profile_parse(text, &timing, &why);
	int err;

	if (!profile)
		return nvdc_refuse(-EINVAL, "%s", why.text);

	mutex_lock(&sysfs->timing_lock);
	err = retime(sysfs, &timing);
	if (!err)
		WRITE_ONCE(sysfs->config->profile, profile);
	mutex_unlock(&sysfs->timing_lock);
	return err ?: size;
}

static struct kobj_attribute profile_attr = __ATTR_RW(profile);

static struct kobj_attribute timing_attrs[NVDC_SETTING_COUNT];

static ssize_t timing_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);
	struct nvdc_timing timing = nvdc_controller_timing(sysfs->controller);

	return sysfs_emit(text, "%s\n", nvdc_timing_show(&timing, attr - timing_attrs).text);
}

static ssize_t timing_store(struct kobject *kobj, struct kobj_attribute *attr, const char *text,
			    size_t size)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);
	struct nvdc_complaint why;
	struct nvdc_timing timing;
	int err;

	mutex_lock(&sysfs->timing_lock);
	timing = nvdc_controller_timing(sysfs->controller);
	if (nvdc_timing_set(&timing, attr - timing_attrs, text, &why))
		err = nvdc_refuse(-EINVAL, "%s", why.text);
	else
		err = retime(sysfs, &timing);
	mutex_unlock(&sysfs->timing_lock);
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
		& region_attr.attr,
	&node_attr.attr,
	&borrowed_size_attr.attr,
	&memmap_start_attr.attr,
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

const struct attribute_group nvdc_settings_group = { .attrs = settings };
