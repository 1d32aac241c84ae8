// SPDX-License-Identifier: MIT
/* See sync.h. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "cancel.h"
#include "error.h"
#include "model/shim.h"
#include "persist.h"
#include "sync.h"

#define PAGE 4096
#define PAGES_AT_ONCE 512

struct pm_syncs {
	pthread_rwlock_t running; /* held for reading until a sync has recorded its result */
	int err;
};

struct pm_syncs *pm_syncs_new(void)
{
	struct pm_syncs *syncs = calloc(1, sizeof(*syncs));
	pthread_rwlockattr_t fair;

	pthread_rwlockattr_init(&fair);
	pthread_rwlockattr_setkind_np(&fair, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
	if (syncs)
		pthread_rwlock_init(&syncs->running, &fair);
	return syncs;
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

static void sync_and_record(struct pm_syncs *syncs, const char *address, size_t size)
{
	int state = pm_cancel_disable(), err;

	pthread_rwlock_rdlock(&syncs->running);
	err = pm_msync(address, size);
	if (err)
		WRITE_ONCE(syncs->err, err);
	pthread_rwlock_unlock(&syncs->running);

	/* A sync that overlapped ours may have been told of our failure. */
	pthread_rwlock_wrlock(&syncs->running);
	pthread_rwlock_unlock(&syncs->running);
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
