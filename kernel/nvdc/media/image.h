/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Media in a backing store: a header, then the pages.
 */
#ifndef NVDC_BACKING_H
#define NVDC_BACKING_H

#include "nvdc/base/config.h"
#include "nvdc/media/backing.h"
#include "nvdc/media/format.h"

struct nvdc_backing {
	struct nvdc_store store;
	struct nvdc_media_header header;
	bool unformatted;
	bool blank; /* and known to hold only zeros */
};

/*
 * Opens media, or a store that may become media, and changes nothing in it. Either
 * way the header then has the media's identity and size. Logs why not.
 */
int nvdc_backing_open(struct nvdc_backing *backing, const struct nvdc_config *config);
/* Does nothing to media that exists. Logs a failure. */
int nvdc_backing_format(struct nvdc_backing *backing);
/* Makes every write durable, and then the header. */
int nvdc_backing_commit(struct nvdc_backing *backing);

static inline u64 nvdc_backing_pages(const struct nvdc_backing *backing)
{
	return le64_to_cpu(backing->header.pages);
}

static inline u64 nvdc_backing_position(u64 page)
{
	return (page + 1) << NVDC_PAGE_SHIFT;
}

static inline int nvdc_backing_write(struct nvdc_backing *backing, u64 page, const void *data)
{
	return nvdc_store_write(&backing->store, nvdc_backing_position(page), data, NVDC_PAGE_SIZE);
}

static inline int nvdc_backing_trim(struct nvdc_backing *backing, u64 page, u64 count)
{
	return nvdc_store_zero(&backing->store, nvdc_backing_position(page),
			       count << NVDC_PAGE_SHIFT);
}

#endif /* NVDC_BACKING_H */
