// SPDX-License-Identifier: GPL-2.0
/*
 * Sums the counters. A reset moves their origin, since only its own CPU may write a counter.
 */
#include "nvdc/base/stats.h"

static u64 total(const struct nvdc_stats *stats, enum nvdc_event event)
{
	u64 sum = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		sum += READ_ONCE(per_cpu_ptr(stats->events, cpu)[event]);
	return sum;
}

u64 nvdc_stat_read(const struct nvdc_stats *stats, enum nvdc_event event)
{
	/* Origin first, so that a reset in between cannot make the result negative. */
	u64 origin = smp_load_acquire(&stats->origins[event]);

	return total(stats, event) - origin;
}

void nvdc_stats_reset(struct nvdc_stats *stats)
{
	enum nvdc_histogram histogram;
	enum nvdc_event event;
	unsigned int bucket;

	for (histogram = 0; histogram < NVDC_HISTOGRAM_COUNT; histogram++)
		for (bucket = 0; bucket < NVDC_BUCKETS; bucket++)
			atomic64_set(&stats->histograms[histogram][bucket], 0);
	for (event = 0; event < NVDC_EVENT_COUNT; event++)
		smp_store_release(&stats->origins[event], total(stats, event));
}

int nvdc_stats_init(struct nvdc_stats *stats, const struct nvdc_config *config)
{
	if (config->number)
		memcpy(stats->device, config->name, NVDC_NAME_SIZE);
	stats->events = __alloc_percpu(sizeof(stats->origins), sizeof(u64));
	return stats->events ? 0 : -ENOMEM;
}

void nvdc_stats_destroy(struct nvdc_stats *stats)
{
	free_percpu(stats->events);
}
