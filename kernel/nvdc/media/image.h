/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Media in a backing store: a header, then the pages.
 */
#ifndef NVDC_IMAGE_H
#define NVDC_IMAGE_H

#include "nvdc/base/config.h"
#include "nvdc/media/backing.h"
#include "nvdc/media/format.h"

struct nvdc_image {
	struct nvdc_backing backing;
	struct nvdc_media_header header;
	bool unformatted;
	bool blank; /* and known to hold only zeros */
};

/*
 * Opens media, or a store that may become media, and changes nothing in it. Either
 * way the header then has the media's identity and size. Logs why not.
 */
int nvdc_image_open(struct nvdc_image *image, const struct nvdc_config *config);
/* Does nothing to media that exists. Logs a failure. */
int nvdc_image_format(struct nvdc_image *image);
/* Makes every write durable, and then the header. */
int nvdc_image_commit(struct nvdc_image *image);

static inline u64 nvdc_image_pages(const struct nvdc_image *image)
{
	return le64_to_cpu(image->header.pages);
}

static inline u64 nvdc_image_position(u64 page)
{
	return (page + 1) << NVDC_PAGE_SHIFT;
}

static inline int nvdc_image_write(struct nvdc_image *image, u64 page, const void *data)
{
	return nvdc_backing_write(&image->backing, nvdc_image_position(page), data, NVDC_PAGE_SIZE);
}

static inline int nvdc_image_trim(struct nvdc_image *image, u64 page, u64 count)
{
	return nvdc_backing_zero(&image->backing, nvdc_image_position(page),
				 count << NVDC_PAGE_SHIFT);
}

#endif /* NVDC_IMAGE_H */
