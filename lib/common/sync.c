// SPDX-License-Identifier: MIT
/* See sync.h. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "cancel.h"
#include "error.h"
#include "model/base/shim.h"
#include "persist.h"
#include "sync.h"

#define PAGE 4096
#define PAGES_AT_ONCE 512

struct running_sync {
	u64 ticket;
	struct running_sync *next;
};

struct pm_syncs {
	pthread_mutex_t lock; /* covers all below; @err may be read without it */
	pthread_cond_t ended;
	struct running_sync *oldest;
	u64 next_ticket;
	int err;
};

struct pm_syncs *pm_syncs_new(void)
{
	struct pm_syncs *syncs = calloc(1, sizeof(*syncs));

	if (syncs) {
		pthread_mutex_init(&syncs->lock, NULL);
		pthread_cond_init(&syncs->ended, NULL);
	}
	return syncs;
}

void pm_syncs_inherit(struct pm_syncs *syncs)
{
	pthread_mutex_init(&syncs->lock, NULL);
	pthread_cond_init(&syncs->ended, NULL);
	syncs->oldest = NULL;
}

/* Or the next owner would read from the page cache what the disk will never get. */
static void dirty_again(char *start, const char *end)
{
	unsigned char cached[PAGES_AT_ONCE];

	for (start -= (uintptr_t)start % PAGE; start < end; start += PAGES_AT_ONCE * PAGE) {
		size_t pages = (end - start + PAGE - 1) / PAGE;

		if (pages > PAGES_AT_ONCE)
			pages = PAGES_AT_ONCE;
		if (mincore(start, pages * PAGE, cached))
			return;
		for (size_t i = 0; i < pages; i++)
			if (cached[i] & 1)
				madvise(start + i * PAGE, PAGE, MADV_POPULATE_WRITE);
	}
}

/* With NULL, the end of the list. */
static struct running_sync **link_to(struct pm_syncs *syncs, const struct running_sync *sync)
{
	struct running_sync **link = &syncs->oldest;

	while (*link != sync)
		link = &(*link)->next;
	return link;
}

static void sync_and_record(struct pm_syncs *syncs, const char *address, size_t size)
{
	int state = pm_cancel_disable(), err;
	struct running_sync self = { 0 };
	u64 first_later;

	pthread_mutex_lock(&syncs->lock);
	self.ticket = syncs->next_ticket++;
	*link_to(syncs, NULL) = &self;
	pthread_mutex_unlock(&syncs->lock);

	err = pm_msync(address, size);

	pthread_mutex_lock(&syncs->lock);
	if (err)
		WRITE_ONCE(syncs->err, err);
	*link_to(syncs, &self) = self.next;
	pthread_cond_broadcast(&syncs->ended);
	/* A sync that overlapped ours may have been told of our failure. */
	first_later = syncs->next_ticket;
	while (syncs->oldest && syncs->oldest->ticket < first_later)
		pthread_cond_wait(&syncs->ended, &syncs->lock);
	pthread_mutex_unlock(&syncs->lock);
	pm_cancel_restore(state);
}

int pm_sync(struct pm_syncs *syncs, char *address, size_t size)
{
	int err;

	if (!READ_ONCE(syncs->err))
		sync_and_record(syncs, address, size);
	err = READ_ONCE(syncs->err);
	if (!err)
		return 0;
	dirty_again(address, address + size);
	/* Never the disk's ENOSPC, which would pass for a log that is merely full. */
	return pm_fail(-EIO, "msync failed: %s; close the file and open it again", strerror(-err));
}
