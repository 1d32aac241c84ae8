// SPDX-License-Identifier: GPL-2.0
/*
 * The sysfs folders stats/ and histograms/.
 */
#include <linux/sysfs.h>

#include "model/base/parse.h"
#include "nvdc/base/stats.h"
#include "nvdc/sysfs/sysfs.h"

static struct nvdc_controller *const controller = &nvdc_device.controller;

/* The lock keeps the media model from being replaced. */
#define LOCKED(value)                           \
	({                                      \
		u64 result;                     \
		spin_lock(&controller->lock);   \
		result = (value);               \
		spin_unlock(&controller->lock); \
		result;                         \
	})

#define X(name) NVDC_ATTR_SHOWS(name, "%llu", nvdc_stat_read(NVDC_STAT_##name));
NVDC_EVENTS(X)
#undef X

#define X(name) NVDC_ATTR_SHOWS(name, "%llu", LOCKED(controller->schedule.medium->counts.name));
NVDC_MEDIUM_COUNTS(X)
#undef X

NVDC_ATTR_SHOWS(used_slots, "%u",
		nvdc_device.cache.slot_count - READ_ONCE(nvdc_device.cache.free_count));
NVDC_ATTR_SHOWS(dirty_slots, "%d", atomic_read(&nvdc_device.cache.dirty_count));
NVDC_ATTR_SHOWS(mapped_slots, "%d", atomic_read(&nvdc_device.cache.mapped_count));
NVDC_ATTR_SHOWS(time_scale_needed, "%llu",
		LOCKED(nvdc_pace_scale_needed(&controller->pace,
					      controller->schedule.timing.time_scale)));
NVDC_ATTR_SHOWS(host_loss_permille, "%llu",
		LOCKED(nvdc_timing_host_loss(&controller->schedule.timing)));

static ssize_t reset_store(struct kobject *kobj, struct kobj_attribute *attr, const char *text,
			   size_t size)
{
	if (!nvdc_name_matches(text, "1"))
		return nvdc_refuse(-EINVAL, "write 1 to stats/reset to clear the statistics");
	nvdc_stats_reset();

	spin_lock(&controller->lock);
	controller->schedule.medium->counts = (struct nvdc_medium_counts){ 0 };
	controller->pace = (struct nvdc_pace){ .told = controller->pace.told };
	spin_unlock(&controller->lock);
	return size;
}

static struct kobj_attribute reset_attr = __ATTR_WO(reset);

#define X(name) &name##_attr.attr,
static struct attribute *statistics[] = {
	&used_slots_attr.attr,
	&dirty_slots_attr.attr,
	&mapped_slots_attr.attr,
	&time_scale_needed_attr.attr,
	&host_loss_permille_attr.attr,
	&reset_attr.attr,
	NVDC_EVENTS(X) NVDC_MEDIUM_COUNTS(X) NULL,
};
#undef X

const struct attribute_group nvdc_stats_group = { .name = "stats", .attrs = statistics };

static struct kobj_attribute histogram_attrs[NVDC_HISTOGRAM_COUNT + 1];

/* A line for each bucket that is in use: its least value, and its count. */
static ssize_t histogram_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	size_t which = attr - histogram_attrs;
	unsigned int bucket;
	int length = 0;

	for (bucket = 0; bucket < NVDC_BUCKETS; bucket++) {
		u64 count = which < NVDC_HISTOGRAM_COUNT ?
				    atomic64_read(&nvdc_histograms[which][bucket]) :
				    LOCKED(controller->schedule.medium->wear[bucket]);

		if (count)
			length += sysfs_emit_at(text, length, "%llu %llu\n",
						nvdc_bucket_start(bucket), count);
	}
	return length;
}

#define X(name) __ATTR(name, 0444, histogram_show, NULL),
static struct kobj_attribute histogram_attrs[] = { NVDC_HISTOGRAMS(X) X(wear) };
#undef X

#define X(name) &histogram_attrs[NVDC_HISTOGRAM_##name].attr,
static struct attribute *histograms[] = {
	&histogram_attrs[NVDC_HISTOGRAM_COUNT].attr,
	NVDC_HISTOGRAMS(X) NULL,
};
#undef X

const struct attribute_group nvdc_histograms_group = { .name = "histograms", .attrs = histograms };
