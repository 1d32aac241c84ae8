/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One of the kernel's memory blocks, the unit in which RAM can be taken from it.
 */
#ifndef NVDC_MEMORY_BLOCK_H
#define NVDC_MEMORY_BLOCK_H

#include <linux/memory.h>
#include <linux/mmzone.h>

struct nvdc_block {
	u64 start;
	struct zone *zone;
	unsigned long used_pages; /* which would have to move */
};

/*
 * Fills in @block from its start, and gives 0 if the kernel could free it and take it back as it
 * was; -EBUSY if not, and any other error if sysfs does not let us online memory. Only a guess.
 */
int nvdc_block_examine(struct nvdc_block *block);

/* Gives -ETIMEDOUT if its pages take too long to move, and -EINTR on a signal. Then nothing has changed. */
int nvdc_block_take(const struct nvdc_block *block);
/* Puts it online in its zone. Logs why not. */
void nvdc_block_return(const struct nvdc_block *block);

#endif /* NVDC_MEMORY_BLOCK_H */
