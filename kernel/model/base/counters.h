/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Everything that the device counts. Each name is a file in sysfs, and has its meaning in
 * docs/device.md.
 */
#ifndef NVDC_MODEL_COUNTERS_H
#define NVDC_MODEL_COUNTERS_H

/* Events in the cache and the controller. */
#define NVDC_EVENTS(X)   \
	X(hits)          \
	X(misses)        \
	X(cachefills)    \
	X(writebacks)    \
	X(evictions)     \
	X(prefetches)    \
	X(prefetch_hits) \
	X(cleanings)     \
	X(revocations)   \
	X(trims)         \
	X(commands)      \
	X(modelled_ns)   \
	X(late_ns)       \
	X(media_errors)  \
	X(stale_leases)

/* Events in a media model. */
#define NVDC_MEDIUM_COUNTS(X) X(gc_copies) X(erases) X(overwrites) X(row_hits)

/* The present state, which a reset does not clear. */
#define NVDC_GAUGES(X) \
	X(used_slots) X(dirty_slots) X(mapped_slots) X(time_scale_needed) X(host_loss_permille)

/* stats/ */
#define NVDC_COUNTERS(X) NVDC_EVENTS(X) NVDC_MEDIUM_COUNTS(X) NVDC_GAUGES(X)

/* histograms/, beside the media model's wear. */
#define NVDC_HISTOGRAMS(X) X(miss_ns) X(command_ns) X(late_permille)

#endif /* NVDC_MODEL_COUNTERS_H */
