// SPDX-License-Identifier: GPL-2.0
/*
 * The sysfs folders stats/ and histograms/.
 */
#include "model/base/parse.h"
#include "nvdc/sysfs/attributes.h"

/* The lock keeps the media model from being replaced. */
#define LOCKED(value)                                  \
	({                                             \
		u64 result;                            \
		spin_lock(&sysfs->controller->lock);   \
		result = (value);                      \
		spin_unlock(&sysfs->controller->lock); \
		result;                                \
	})

#define X(name) \
	NVDC_ATTR_SHOWS(name, "%llu", nvdc_stat_read(sysfs->cache->stats, NVDC_EVENT_##name));
NVDC_EVENTS(X)
#undef X

#define X(name) \
	NVDC_ATTR_SHOWS(name, "%llu", LOCKED(sysfs->controller->schedule.medium->counts.name));
NVDC_MEDIUM_COUNTS(X)
#undef X

NVDC_ATTR_SHOWS(used_slots, "%u", sysfs->cache->slot_count - READ_ONCE(sysfs->cache->free_count));
NVDC_ATTR_SHOWS(dirty_slots, "%d", atomic_read(&sysfs->cache->dirty_count));
NVDC_ATTR_SHOWS(mapped_slots, "%d", atomic_read(&sysfs->cache->mapped_count));
NVDC_ATTR_SHOWS(time_scale_needed, "%llu",
		LOCKED(nvdc_pace_scale_needed(&sysfs->controller->pace,
					      sysfs->controller->schedule.timing.time_scale)));
NVDC_ATTR_SHOWS(host_loss_permille, "%llu",
		LOCKED(nvdc_timing_host_loss(&sysfs->controller->schedule.timing)));

static ssize_t reset_store(struct kobject *kobj, struct kobj_attribute *attr, const char *text,
			   size_t size)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);

	if (!nvdc_name_matches(text, "1"))
		return nvdc_refuse(-EINVAL, "write 1 to stats/reset to clear the statistics");
	nvdc_stats_reset(sysfs->cache->stats);

	spin_lock(&sysfs->controller->lock);
	sysfs->controller->schedule.medium->counts = (struct nvdc_medium_counts){ 0 };
	sysfs->controller->pace = (struct nvdc_pace){ .told = sysfs->controller->pace.told };
	spin_unlock(&sysfs->controller->lock);
	return size;
}

static struct kobj_attribute reset_attr = __ATTR_WO(reset);

#define X(name) &name##_attr.attr,
static struct attribute *statistics[] = { &reset_attr.attr, NVDC_COUNTERS(X) NULL };
#undef X

const struct attribute_group nvdc_stats_group = { .name = "stats", .attrs = statistics };

static struct kobj_attribute histogram_attrs[NVDC_HISTOGRAM_COUNT + 1];

/* A line for each bucket that is in use: its least value, and its count. */
static ssize_t histogram_show(struct kobject *kobj, struct kobj_attribute *attr, char *text)
{
	struct nvdc_sysfs *sysfs = nvdc_sysfs_of(kobj);
	size_t which = attr - histogram_attrs;
	unsigned int bucket;
	int length = 0;

	for (bucket = 0; bucket < NVDC_BUCKETS; bucket++) {
		u64 count = which < NVDC_HISTOGRAM_COUNT ?
				    atomic64_read(&sysfs->cache->stats->histograms[which][bucket]) :
				    LOCKED(sysfs->controller->schedule.medium->wear[bucket]);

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
