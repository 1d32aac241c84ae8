/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The rules for work that nobody has asked for yet: spare slots, prefetch and cleaning.
 * The driver and the simulator both follow them.
 */
#ifndef NVDC_MODEL_AHEAD_H
#define NVDC_MODEL_AHEAD_H

#include "model/timing/timing.h"

#define NVDC_STREAMS 16

/*
 * A merged command or a prefetch fills one slot while another is still being written back,
 * so the cache holds this many empty.
 */
static inline u32 nvdc_spare_slots(const struct nvdc_timing *timing, u32 slots)
{
	if (!READ_ONCE(timing->merge_commands) && !READ_ONCE(timing->prefetch_pages))
		return 0;
	return min_t(u32, slots / 16, 64);
}

/* Cleaning stops at this many dirty slots. */
static inline u32 nvdc_dirty_limit(const struct nvdc_timing *timing, u32 slots)
{
	return slots * READ_ONCE(timing->dirty_percent) / 100;
}

/* Cleaning starts when there has been no other command for this long. */
static inline u64 nvdc_idle_ns(const struct nvdc_timing *timing)
{
	return 100000 * READ_ONCE(timing->time_scale);
}

/* Only hints, so they need no lock. Zeroed memory knows of none. */
struct nvdc_streams {
	u64 next_page[NVDC_STREAMS];
	u32 oldest;
};

/* Notes a miss, or the first use of a prefetched page. Gives whether it goes on from another. */
static inline bool nvdc_streams_follow(struct nvdc_streams *streams, u64 page)
{
	u32 i;

	for (i = 0; page && i < NVDC_STREAMS; i++) {
		if (READ_ONCE(streams->next_page[i]) == page) {
			WRITE_ONCE(streams->next_page[i], page + 1);
			return true;
		}
	}
	i = READ_ONCE(streams->oldest);
	WRITE_ONCE(streams->oldest, (i + 1) % NVDC_STREAMS);
	WRITE_ONCE(streams->next_page[i], page + 1);
	return false;
}

#endif /* NVDC_MODEL_AHEAD_H */
