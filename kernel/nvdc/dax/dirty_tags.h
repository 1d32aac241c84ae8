/* SPDX-License-Identifier: GPL-2.0 */
/*
 * With durability=media, tells the cache which mapped slots a flush must write back.
 */
#ifndef NVDC_DIRTY_TAGS_H
#define NVDC_DIRTY_TAGS_H

#include "nvdc/cache/cache.h"

struct nvdc_dirty_tags {
	struct nvdc_cache *cache;
	/* Flushed, but open to stores that only fsync would report. Under the cache's flush_lock. */
	unsigned long *awaiting_fsync;
};

int nvdc_dirty_tags_init(struct nvdc_dirty_tags *tags, struct nvdc_cache *cache);
void nvdc_dirty_tags_destroy(struct nvdc_dirty_tags *tags);

/* fsync has collected the stores that were made through a mapping. It holds the entry's tree. */
void nvdc_dirty_tags_collected(struct nvdc_dirty_tags *tags, struct address_space *mapping,
			       pgoff_t index);

/* For struct nvdc_mapper. */
void nvdc_dirty_tags_collect(struct nvdc_dirty_tags *tags);
bool nvdc_dirty_tags_watch(struct nvdc_dirty_tags *tags, struct nvdc_slot *slot);

#endif /* NVDC_DIRTY_TAGS_H */
