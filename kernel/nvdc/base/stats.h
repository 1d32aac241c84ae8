/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A device's event counters, kept for each CPU so that a hit shares no cache line, and histograms.
 */
#ifndef NVDC_STATS_H
#define NVDC_STATS_H

#include <linux/percpu.h>

#include "model/base/counters.h"
#include "model/base/histogram.h"
#include "nvdc/base/config.h"

#define X(name) NVDC_EVENT_##name,
enum nvdc_event {
	NVDC_EVENTS(X) NVDC_EVENT_COUNT
};
#undef X

#define X(name) NVDC_HISTOGRAM_##name,
enum nvdc_histogram {
	NVDC_HISTOGRAMS(X) NVDC_HISTOGRAM_COUNT
};
#undef X

struct nvdc_stats {
	u64 __percpu *events;
	char device[NVDC_NAME_SIZE]; /* for the tracepoints; empty for nvdc0 */
	u64 origins[NVDC_EVENT_COUNT];
	atomic64_t histograms[NVDC_HISTOGRAM_COUNT][NVDC_BUCKETS];
};

#define nvdc_stat_add(stats, name, amount) this_cpu_add((stats)->events[NVDC_EVENT_##name], amount)
#define nvdc_stat_inc(stats, name) nvdc_stat_add(stats, name, 1)
#define nvdc_histogram_add(stats, name, value) \
	atomic64_inc(&(stats)->histograms[NVDC_HISTOGRAM_##name][nvdc_bucket_of(value)])

int nvdc_stats_init(struct nvdc_stats *stats, const struct nvdc_config *config);
void nvdc_stats_destroy(struct nvdc_stats *stats);
u64 nvdc_stat_read(const struct nvdc_stats *stats, enum nvdc_event event);
void nvdc_stats_reset(struct nvdc_stats *stats);

#endif /* NVDC_STATS_H */
