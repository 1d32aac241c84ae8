/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Pages of bios that wait for the media, while their submitters go on.
 */
#ifndef NVDC_BACKLOG_H
#define NVDC_BACKLOG_H

#include <linux/mempool.h>
#include <linux/semaphore.h>

#include "nvdc/block/bio.h"

struct nvdc_backlog {
	struct nvdc_cache *cache;
	struct workqueue_struct *workers;
	struct semaphore room; /* for pages; submitters get it in turns */
	/* Apart, since whoever holds a bio's record may wait for a page's. */
	mempool_t bios;
	mempool_t pages;
};

int nvdc_backlog_init(struct nvdc_backlog *backlog, struct nvdc_cache *cache, const char *name);
/* Waits for all that was added. */
void nvdc_backlog_exit(struct nvdc_backlog *backlog);

/* Has @bio copied from @rest on, and then ended. Sleeps while the backlog is full. */
void nvdc_backlog_add(struct nvdc_backlog *backlog, struct bio *bio, struct bvec_iter rest,
		      struct nvdc_account account);

#endif /* NVDC_BACKLOG_H */
