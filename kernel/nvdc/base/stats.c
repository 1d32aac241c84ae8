// SPDX-License-Identifier: GPL-2.0
/*
 * Sums the counters. A reset moves their origin, since only its own CPU may write a counter.
 */
#include "nvdc/base/stats.h"

DEFINE_PER_CPU(u64[NVDC_STAT_COUNT], nvdc_counters);
atomic64_t nvdc_histograms[NVDC_HISTOGRAM_COUNT][NVDC_BUCKETS];
static u64 origins[NVDC_STAT_COUNT];

static u64 total(enum nvdc_stat stat)
{
	u64 sum = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		sum += READ_ONCE(per_cpu(nvdc_counters, cpu)[stat]);
	return sum;
}

u64 nvdc_stat_read(enum nvdc_stat stat)
{
	/* Origin first, so that a reset in between cannot make the result negative. */
	u64 origin = smp_load_acquire(&origins[stat]);

	return total(stat) - origin;
}

void nvdc_stats_reset(void)
{
	enum nvdc_histogram histogram;
	enum nvdc_stat stat;
	unsigned int bucket;

	for (histogram = 0; histogram < NVDC_HISTOGRAM_COUNT; histogram++)
		for (bucket = 0; bucket < NVDC_BUCKETS; bucket++)
			atomic64_set(&nvdc_histograms[histogram][bucket], 0);
	for (stat = 0; stat < NVDC_STAT_COUNT; stat++)
		smp_store_release(&origins[stat], total(stat));
}
