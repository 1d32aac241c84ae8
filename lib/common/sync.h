/* SPDX-License-Identifier: MIT */
/*
 * msync() that does not forget. Linux reports a lost write once, perhaps to another thread
 * than the one that stored, and then counts its page as clean.
 */
#ifndef NVDC_COMMON_SYNC_H
#define NVDC_COMMON_SYNC_H

#include <stddef.h>

/* What the syncs of one mapping share. */
struct pm_syncs;

/* NULL if there is no memory. Free it with free(). */
struct pm_syncs *pm_syncs_new(void);

/* In a child of fork(), forgets the syncs of the threads that it lacks. */
void pm_syncs_inherit(struct pm_syncs *syncs);

/* Returns 0, or -EIO and records a message. After one failure all fail. */
int pm_sync(struct pm_syncs *syncs, char *address, size_t size);

#endif /* NVDC_COMMON_SYNC_H */
