// SPDX-License-Identifier: GPL-2.0
/*
 * The sysfs files that make the device fail: power cuts, the battery, and media errors.
 */
#include "model/base/parse.h"
#include "nvdc/sysfs/attributes.h"

NVDC_ATTR_SHOWS(unsafe_shutdowns, "%llu", nvdc_battery_unsafe_shutdowns(sysfs->battery));

static ssize_t power_cut_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	s64 left = atomic64_read(&sysfs->power->commands_left);

	if (nvdc_power_is_off(sysfs->power))
		return sysfs_emit(text, "done\n");
	return left ? sysfs_emit(text, "%lld\n", left) : sysfs_emit(text, "never\n");
}

static ssize_t power_cut_store(struct kobject *kobj, struct kobj_attribute *attr, const char *text,
			       size_t size)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);
	struct nvdc_power *power = sysfs->power;
	bool now = nvdc_name_matches(text, "now");
	u64 commands = 0;
	int err = now ? nvdc_config_check_cut(sysfs->config) :
			nvdc_config_parse_cut(sysfs->config, text, &commands);

	if (err)
		return err;
	if (!now && nvdc_power_is_off(power))
		return nvdc_refuse(
			-EINVAL,
			"power_cut is done; unload and load again to bring the device back");

	atomic64_set(&power->commands_left, commands);
	if (now) {
		nvdc_power_cut(power);
		nvdc_power_settle(power);
	}
	return size;
}

static ssize_t power_cut_mode_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	return sysfs_emit(text, "%s\n", READ_ONCE(sysfs->power->panics) ? "panic" : "device");
}

static ssize_t power_cut_mode_store(struct kobject *kobj, struct kobj_attribute *attr,
				    const char *text, size_t size)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	return nvdc_config_parse_cut_mode(text, &sysfs->power->panics) ?: size;
}

static ssize_t battery_percent_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	return sysfs_emit(text, "%llu\n", READ_ONCE(sysfs->config->charge.percent));
}

static ssize_t battery_percent_store(struct kobject *kobj, struct kobj_attribute *attr,
				     const char *text, size_t size)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	return nvdc_config_parse_number(attr->attr.name, text, 100, &sysfs->config->charge.percent) ?:
		       size;
}

static ssize_t battery_seed_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	return sysfs_emit(text, "%llu\n", READ_ONCE(sysfs->config->charge.seed));
}

static ssize_t battery_seed_store(struct kobject *kobj, struct kobj_attribute *attr,
				  const char *text, size_t size)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	return nvdc_config_parse_number(attr->attr.name, text, U64_MAX, &sysfs->config->charge.seed) ?:
		       size;
}

static struct kobj_attribute fail_reads_attr;

static struct nvdc_ranges *failing_pages(struct nvdc_sysfs *sysfs,
					 const struct kobj_attribute *attr)
{
	return attr == &fail_reads_attr ? &sysfs->controller->fail_reads :
					  &sysfs->controller->fail_writes;
}

static ssize_t failing_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);
	const struct nvdc_ranges *list = failing_pages(sysfs, attr);
	unsigned int i;
	int length = 0;

	if (mutex_lock_killable(&sysfs->controller->media_lock))
		return -EINTR;
	for (i = 0; i < list->count; i++)
		length += sysfs_emit_at(text, length, "%s%llu-%llu", i ? "," : "",
					list->ranges[i].first, list->ranges[i].last);
	mutex_unlock(&sysfs->controller->media_lock);
	return length + sysfs_emit_at(text, length, "%s\n", length ? "" : "none");
}

static ssize_t failing_store(struct kobject *kobj, struct kobj_attribute *attr, const char *text,
			     size_t size)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);
	struct nvdc_complaint why;
	struct nvdc_ranges list;

	if (nvdc_ranges_parse(&list, text, sysfs->controller->media->pages, &why))
		return nvdc_refuse(-EINVAL, "%s: %s", attr->attr.name, why.text);
	if (mutex_lock_killable(&sysfs->controller->media_lock))
		return -EINTR;
	*failing_pages(sysfs, attr) = list;
	mutex_unlock(&sysfs->controller->media_lock);
	return size;
}

static struct kobj_attribute power_cut_attr = __ATTR_RW(power_cut);
static struct kobj_attribute power_cut_mode_attr = __ATTR_RW(power_cut_mode);
static struct kobj_attribute battery_percent_attr = __ATTR_RW(battery_percent);
static struct kobj_attribute battery_seed_attr = __ATTR_RW(battery_seed);
static struct kobj_attribute fail_reads_attr =
	__ATTR(fail_reads, 0644, failing_show, failing_store);
static struct kobj_attribute fail_writes_attr =
	__ATTR(fail_writes, 0644, failing_show, failing_store);

static struct attribute *faults[] = {
	&unsafe_shutdowns_attr.attr, &power_cut_attr.attr,
	&power_cut_mode_attr.attr,   &battery_percent_attr.attr,
	&battery_seed_attr.attr,     &fail_reads_attr.attr,
	&fail_writes_attr.attr,	     NULL,
};

const struct attribute_group nvdc_faults_group = { .attrs = faults };
