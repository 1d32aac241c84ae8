// SPDX-License-Identifier: GPL-2.0
/*
 * Gives each page a worker of its own, which waits for the miss as a user's thread would. So a
 * deep queue, or one large request, has as many commands in flight as that many threads.
 *
 * A worker needs nothing from a page that has yet to start, so one worker is enough for progress.
 */
#include "nvdc/block/backlog.h"

/* One page in each lane of the command area, and one ready to follow it. */
#define MAX_PAGES (2 * NVDC_MAX_LANES)
#define RESERVED_RECORDS 16

struct waiting_bio {
	struct nvdc_backlog *backlog;
	struct bio *bio;
	struct nvdc_account account;
	refcount_t users; /* its pages, and the submitter until it has added them all */
	int error;
};

struct waiting_page {
	struct work_struct work;
	struct waiting_bio *parent;
	struct bvec_iter iter;
};

static void put_bio(struct waiting_bio *waiting)
{
	struct nvdc_backlog *backlog = waiting->backlog;

	if (!refcount_dec_and_test(&waiting->users))
		return;
	nvdc_bio_end(backlog->cache, waiting->bio, waiting->account, waiting->error);
	mempool_free(waiting, &backlog->bios);
}

static void serve_page(struct work_struct *work)
{
	struct waiting_page *page = container_of(work, struct waiting_page, work);
	struct waiting_bio *parent = page->parent;
	struct nvdc_backlog *backlog = parent->backlog;

	if (!READ_ONCE(parent->error))
		cmpxchg(&parent->error, 0,
			nvdc_bio_copy(backlog->cache, parent->bio, &page->iter, false));
	mempool_free(page, &backlog->pages);
	up(&backlog->room);
	put_bio(parent);
}

static void add_page(struct waiting_bio *parent, struct bvec_iter *rest)
{
	struct nvdc_backlog *backlog = parent->backlog;
	struct waiting_page *page;

	down(&backlog->room);
	page = mempool_alloc(&backlog->pages, GFP_NOIO);
	page->parent = parent;
	page->iter = *rest;
	page->iter.bi_size = nvdc_bio_page_bytes(*rest);
	bio_advance_iter(parent->bio, rest, page->iter.bi_size);

	refcount_inc(&parent->users);
	INIT_WORK(&page->work, serve_page);
	queue_work(backlog->workers, &page->work);
}

void nvdc_backlog_add(struct nvdc_backlog *backlog, struct bio *bio, struct bvec_iter rest,
		      struct nvdc_account account)
{
	struct waiting_bio *waiting = mempool_alloc(&backlog->bios, GFP_NOIO);

	*waiting = (struct waiting_bio){ backlog, bio, account, REFCOUNT_INIT(1) };
	/* Later hits too, so that the policy sees the pages in their order. */
	while (rest.bi_size && !READ_ONCE(waiting->error))
		add_page(waiting, &rest);
	put_bio(waiting);
}

int nvdc_backlog_init(struct nvdc_backlog *backlog, struct nvdc_cache *cache, const char *name)
{
	*backlog = (struct nvdc_backlog){ cache };
	sema_init(&backlog->room, MAX_PAGES);
	/* The semaphore is the limit: the kernel would share this one out among the NUMA nodes. */
	backlog->workers =
		alloc_workqueue("%s-bios", WQ_UNBOUND | WQ_MEM_RECLAIM, WQ_MAX_ACTIVE, name);
	if (backlog->workers &&
	    !mempool_init_kmalloc_pool(&backlog->bios, RESERVED_RECORDS,
				       sizeof(struct waiting_bio)) &&
	    !mempool_init_kmalloc_pool(&backlog->pages, RESERVED_RECORDS,
				       sizeof(struct waiting_page)))
		return 0;
	nvdc_backlog_exit(backlog);
	return -ENOMEM;
}

void nvdc_backlog_exit(struct nvdc_backlog *backlog)
{
	if (backlog->workers)
		destroy_workqueue(backlog->workers);
	mempool_exit(&backlog->pages);
	mempool_exit(&backlog->bios);
}
