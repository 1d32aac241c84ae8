/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Slots that faults have mapped into processes, and taking them back.
 */
#ifndef NVDC_MAPPINGS_H
#define NVDC_MAPPINGS_H

#include "nvdc/dax/batch.h"
#include "nvdc/dax/files.h"

/* Faults start revoking at this distance from the limit, so they seldom reach it. */
#define NVDC_REVOKE_AHEAD 64

struct nvdc_mappings {
	struct nvdc_cache *cache;
	struct nvdc_files *files;
	struct nvdc_frame *frames; /* one for each slot */
	struct nvdc_batches batches;
	atomic_t lent; /* slots that copies may hold across a fault */
	u32 hand; /* only a hint */
	atomic_t revocations_wanted;
	struct work_struct revoke_work;
};

/* Copies may have half of the floor. Any more come out of the slots that can be mapped. */
static inline int nvdc_mapped_limit(const struct nvdc_mappings *mappings)
{
	u32 floor = mappings->cache->unmapped_floor;

	return mappings->cache->slot_count - max(floor, floor / 2 + atomic_read(&mappings->lent));
}

int nvdc_mappings_init(struct nvdc_mappings *mappings, struct nvdc_cache *cache,
		       struct nvdc_files *files);
void nvdc_mappings_destroy(struct nvdc_mappings *mappings);

/* Leases the slot of @page and notes that the caller's fault maps it at @index. */
struct nvdc_slot *nvdc_mappings_lease(struct nvdc_mappings *mappings, u64 page,
				      const struct nvdc_caller *caller, pgoff_t index);

/* Tries to leave the slot unmapped. Its page stays cached. */
bool nvdc_revoke(struct nvdc_mappings *mappings, struct nvdc_slot *slot,
		 const struct nvdc_caller *caller);
/* The same for whichever mapped slot comes next, now or in a worker. */
bool nvdc_revoke_next(struct nvdc_mappings *mappings, const struct nvdc_caller *caller);
void nvdc_revoke_later(struct nvdc_mappings *mappings);

#endif /* NVDC_MAPPINGS_H */
