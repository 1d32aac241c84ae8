// SPDX-License-Identifier: GPL-2.0
/*
 * A reserved range can be shared out differently after a crash. A new device would then overwrite
 * the slots of an old one, whose recovery would put those bytes on its media.
 */
#include <linux/io.h>

#include "nvdc/base/log.h"
#include "nvdc/media/format.h"
#include "nvdc/media/neighbours.h"
#include "nvdc/region/reserved.h"

/* How many bytes the region with this header covers, or 0 if it is no header. */
static u64 extent_of(const struct nvdc_region_header *header)
{
	if (nvdc_seal_check(header, NVDC_REGION_MAGIC) != NVDC_SEAL_VALID)
		return 0;
	return nvdc_layout_of(le32_to_cpu(header->slots), le32_to_cpu(header->buffer_pages)).end
	       << PAGE_SHIFT;
}

static int give_way(struct nvdc_region_header *header, u64 start, const struct nvdc_config *config)
{
	if (!config->discard_region)
		return nvdc_refuse(
			-EBUSY,
			"the range overlaps what a crash left of other media (%pUb) at memmap_start=%#llx memmap_size=%lluM; load that there to save it, or add discard_region=1 to give it up",
			&header->attachment.media, start,
			round_up(extent_of(header), NVDC_REGION_ALIGNMENT) >> 20);
	memset(header->seal.magic, 0, sizeof(header->seal.magic));
	nvdc_persist(header, sizeof(header->seal.magic));
	return 0;
}

/* Only the nearest can reach this far, since it would have overlapped any other. */
static int check_below(const struct nvdc_config *config)
{
	const u64 lowest = nvdc_reserved_start(config->memmap_start);
	u64 start = config->memmap_start, extent = 0;
	int err = 0;

	while (!extent && start >= lowest + NVDC_REGION_ALIGNMENT) {
		struct nvdc_region_header *header;

		start -= NVDC_REGION_ALIGNMENT;
		header = memremap(start, PAGE_SIZE, MEMREMAP_WB);
		if (!header)
			break;
		extent = extent_of(header);
		if (start + extent > config->memmap_start)
			err = give_way(header, start, config);
		memunmap(header);
		cond_resched();
	}
	return err;
}

int nvdc_neighbours_check(const struct nvdc_region *region, const struct nvdc_config *config)
{
	/* A slot of the region that starts here may hold anything, a copy of a header too. */
	u64 offset = round_up(extent_of(region->base) ?: 1, NVDC_REGION_ALIGNMENT);
	int err = extent_of(region->base) ? 0 : check_below(config);

	for (; !err && offset < config->layout.end << PAGE_SHIFT; offset += NVDC_REGION_ALIGNMENT)
		if (extent_of(region->base + offset))
			err = give_way(region->base + offset, config->memmap_start + offset,
				       config);
	return err;
}
