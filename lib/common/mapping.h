/* SPDX-License-Identifier: MIT */
/*
 * A file that one process at a time has mapped.
 *
 * The lock belongs to the open file behind the mapping. So while anything can
 * still store through the mapping, nobody else can open the file, and a process
 * can have more files mapped than it may have descriptors. A stacked file
 * system maps another file than the one that was locked: there @descriptor holds the lock.
 */
#ifndef NVDC_COMMON_MAPPING_H
#define NVDC_COMMON_MAPPING_H

#include <stdbool.h>
#include <stddef.h>

#include "descriptor.h"
#include "names.h"

struct pm_mapping {
	char *base;
	size_t size;
	bool needs_msync; /* flushing CPU caches does not make it durable */
	bool keeps_descriptor;
	struct pm_syncs *syncs; /* if it needs msync */
	struct pm_descriptor descriptor;
};

/*
 * Returns 0 or a negative errno, and records a message. @recognize, unless NULL, can refuse the
 * mapped file while it is still untouched. With @as_copy, stores never reach the file, which need
 * not be writable, and other copies may be open too. Around an open or a close, the caller keeps
 * fork() and cancellation out.
 */
int pm_mapping_open(struct pm_mapping *mapping, const char *path, bool as_copy,
		    int (*recognize)(void *argument), void *argument);
/* Makes the file as pm_file_create_whole() does, and is the first to open it. */
int pm_mapping_create(struct pm_mapping *mapping, const char *path, size_t size,
		      int (*fill)(void *base, void *argument), void *argument);

/*
 * Finish making a drained range durable. It costs nothing unless needs_msync is set.
 * Once it has given -EIO, it does so until the file is opened again.
 */
int pm_mapping_sync(const struct pm_mapping *mapping, size_t offset, size_t size);

/* For a child of fork() that keeps the mapping. */
void pm_mapping_inherit(const struct pm_mapping *mapping);

void pm_mapping_close(struct pm_mapping *mapping);

/* For a child of fork(), which has no such mapping and must not keep its parent's lock. */
void pm_mapping_disown(struct pm_mapping *mapping);

#endif /* NVDC_COMMON_MAPPING_H */
