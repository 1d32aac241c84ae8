// SPDX-License-Identifier: GPL-2.0
/*
 * Direct I/O pins as much of its buffer as it can before it submits a bio, so a buffer larger than
 * the cache would wait for its own pins. A failed fault makes it ask once more, and then submit
 * what it has. But a fault that fails when it has nothing makes the call fail.
 */
#include "compat.h"
#include "nvdc/dax/direct_io.h"

static bool is_pinned(struct nvdc_cache *cache, const struct nvdc_sighting *seen)
{
	return seen->slot && READ_ONCE(seen->slot->page) == seen->page &&
	       compat_dax_page_is_pinned(nvdc_slot_frame(seen->slot));
}

void nvdc_pinner_begin_fault(struct nvdc_pinner *pinner, const struct vm_fault *vmf)
{
	pinner->kernel_fault = !(vmf->flags & FAULT_FLAG_USER);
	pinner->just_submitted = compat_task_io_bytes() != pinner->io_bytes;
	if (pinner->just_submitted)
		pinner->last_submitted = pinner->last_mapped;
}

void nvdc_pinner_end_fault(struct nvdc_pinner *pinner)
{
	/* What the file system read for the fault does not count. */
	pinner->io_bytes = compat_task_io_bytes();
}

unsigned long nvdc_pinner_patience(const struct nvdc_pinner *pinner, struct nvdc_cache *cache)
{
	/* Whatever goes on to a second bio has a plug, and accounts for each as it submits it. */
	bool builds_bios = IS_ENABLED(CONFIG_TASK_IO_ACCOUNTING) && current->plug;

	if (!pinner->kernel_fault || pinner->early_failures == 2 ||
	    !is_pinned(cache, &pinner->last_mapped) || (builds_bios && pinner->just_submitted))
		return NVDC_PATIENCE;
	if (pinner->early_failures || (builds_bios && pinner->last_mapped.for_bio &&
				       !is_pinned(cache, &pinner->last_submitted)))
		return 0;
	/* The pins may be those of requests that are under way. */
	return HZ;
}

void nvdc_pinner_waited(struct nvdc_pinner *pinner, unsigned long patience, struct nvdc_slot *slot)
{
	if (!IS_ERR(slot)) {
		pinner->last_mapped =
			(struct nvdc_sighting){ slot, slot->page,
						pinner->kernel_fault && current->plug };
		pinner->early_failures = 0;
	} else if (patience != NVDC_PATIENCE) {
		pinner->early_failures++;
	}
}
