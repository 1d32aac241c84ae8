/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Event counters, kept for each CPU so that a hit shares no cache line, and histograms.
 */
#ifndef NVDC_STATS_H
#define NVDC_STATS_H

#include <linux/percpu.h>

#include "model/base/counters.h"
#include "model/base/histogram.h"

enum nvdc_stat {
#define X(name) NVDC_STAT_##name,
	NVDC_EVENTS(X)
#undef X
	NVDC_STAT_COUNT
};

DECLARE_PER_CPU(u64[NVDC_STAT_COUNT], nvdc_counters);

#define nvdc_stat_add(name, amount) this_cpu_add(nvdc_counters[NVDC_STAT_##name], amount)
#define nvdc_stat_inc(name) this_cpu_inc(nvdc_counters[NVDC_STAT_##name])

enum nvdc_histogram {
#define X(name) NVDC_HISTOGRAM_##name,
	NVDC_HISTOGRAMS(X)
#undef X
	NVDC_HISTOGRAM_COUNT
};

extern atomic64_t nvdc_histograms[NVDC_HISTOGRAM_COUNT][NVDC_BUCKETS];

#define nvdc_histogram_add(name, value) \
	atomic64_inc(&nvdc_histograms[NVDC_HISTOGRAM_##name][nvdc_bucket_of(value)])

u64 nvdc_stat_read(enum nvdc_stat stat);
void nvdc_stats_reset(void);

#endif /* NVDC_STATS_H */
