/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The steps in serving a bio, for whichever task takes them.
 */
#ifndef NVDC_BIO_H
#define NVDC_BIO_H

#include <linux/blkdev.h>

#include "nvdc/cache/cache.h"

/* The bytes from @iter to the end of the device's page, or of the bio. */
static inline unsigned int nvdc_bio_page_bytes(struct bvec_iter iter)
{
	return min_t(unsigned int, iter.bi_size,
		     PAGE_SIZE - offset_in_page(iter.bi_sector << SECTOR_SHIFT));
}

/*
 * Reads or writes from @iter to its end, and leaves it at the first page that is not done.
 * With @only_hits it stops at one that it would have to wait for.
 */
int nvdc_bio_copy(struct nvdc_cache *cache, struct bio *bio, struct bvec_iter *iter,
		  bool only_hits);
/* For discard and write-zeroes. */
int nvdc_bio_zero(struct nvdc_cache *cache, struct bio *bio);

/* Whether iostat counts a bio, and since when. */
struct nvdc_account {
	bool counted;
	unsigned long started;
};

/* Call when all pages are done. Honours FUA, so it may sleep. */
void nvdc_bio_end(struct nvdc_cache *cache, struct bio *bio, struct nvdc_account account, int err);

#endif /* NVDC_BIO_H */
