// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The list of media models, and what they share.
 */
#include "model/media/medium.h"

static const struct nvdc_medium_ops *const nvdc_media_models[] = {
	[NVDC_MEDIUM_FIXED] = &nvdc_medium_fixed,
	[NVDC_MEDIUM_FLASH] = &nvdc_medium_flash,
	[NVDC_MEDIUM_PRAM] = &nvdc_medium_pram,
};

size_t nvdc_medium_sparse_size(const struct nvdc_timing *timing, u64 pages,
			       struct nvdc_complaint *why)
{
	size_t size = nvdc_media_models[timing->media]->size(timing, pages);

	if (!size)
		snprintf(why->text, sizeof(why->text),
			 "a flash die holds at most 4T; raise media_channels or media_ways");
	return size;
}

size_t nvdc_medium_size(const struct nvdc_timing *timing, u64 pages, struct nvdc_complaint *why)
{
	if (timing->media == NVDC_MEDIUM_FIXED || pages <= NVDC_MAX_MODELLED_PAGES)
		return nvdc_medium_sparse_size(timing, pages, why);
	snprintf(why->text, sizeof(why->text),
		 "media=%s models at most 1T; lower capacity, or use media=fixed",
		 nvdc_timing_show(timing, NVDC_SETTING_media).text);
	return 0;
}

void nvdc_medium_init(struct nvdc_medium *medium, const struct nvdc_timing *timing, u64 pages)
{
	const struct nvdc_medium_ops *ops = nvdc_media_models[timing->media];
	u64 page, filled = ops->fill ? pages * timing->media_fill_percent / 100 : 0;

	medium->ops = ops;
	medium->timing = *timing;
	medium->pages = pages;
	if (ops->init)
		ops->init(medium);
	for (page = 0; page < filled; page++) {
		ops->fill(medium, page);
		cond_resched();
	}
}

bool nvdc_medium_fits(const struct nvdc_medium *medium, const struct nvdc_timing *timing)
{
	static const enum nvdc_setting_id shape[] = {
		NVDC_SETTING_media,
		NVDC_SETTING_media_channels,
		NVDC_SETTING_media_ways,
		NVDC_SETTING_media_fill_percent,
		NVDC_SETTING_flash_block_pages,
		NVDC_SETTING_flash_spare_percent,
		NVDC_SETTING_pram_partitions,
		NVDC_SETTING_pram_row_buffers,
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(shape); i++)
		if (nvdc_timing_get(&medium->timing, shape[i]) != nvdc_timing_get(timing, shape[i]))
			return false;
	return true;
}

void nvdc_medium_trim(struct nvdc_medium *medium, u64 page, u64 count)
{
	while (medium->ops->trim && count--)
		medium->ops->trim(medium, page++);
}
