/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Copy on write and deduplication, a page at a time.
 */
#ifndef NVDC_SHARED_H
#define NVDC_SHARED_H

#include <linux/iomap.h>

#include "nvdc/dax/tasks.h"

static inline u64 nvdc_extent_page(const struct iomap *iomap, loff_t position)
{
	return (iomap->addr + position - iomap->offset) >> PAGE_SHIFT;
}

static inline bool nvdc_extent_is_shared(const struct iomap_iter *iter)
{
	return iter->iomap.flags & IOMAP_F_SHARED || iter->srcmap.type != IOMAP_HOLE;
}

/* Call as @op opens, if it writes to a shared extent or the one before it had a copy_end. */
void nvdc_copy_cut(struct nvdc_op *op, bool same_iterator);
/* Call once fs/dax.c will not look at the extent's length again, unless the copy has succeeded. */
void nvdc_copy_uncut(struct nvdc_op *op);
/*
 * Call when an @op with a copy_end has a new lease. fs/dax.c fills a new block only around the
 * bytes to be written, so a buffer that ends among them would leave what the block held before.
 */
void nvdc_copy_fill(struct nvdc_cache *cache, const struct nvdc_op *op, enum nvdc_lease_role role);
/* Call when the iterator leaves an extent that had a copy_end. */
void nvdc_copy_leave(struct nvdc_op *op);

/* Call as @op opens on the second extent of a comparison. @first_page is the other's. */
void nvdc_compare_cut(struct nvdc_op *op, u64 first_page);

#endif /* NVDC_SHARED_H */
