/* SPDX-License-Identifier: MIT */
/* For libnearpm-pmemobj: heaps with a label beside their header, which nearpm_pool_open() refuses. */
#ifndef NEARPM_LABELLED_H
#define NEARPM_LABELLED_H

#include <nearpm.h>
#include <stdbool.h>

struct pool;

struct pool_label {
	const void *bytes;
	size_t size;
	/* Can refuse a file while it is still untouched. */
	int (*check)(const struct pool_label *label, const void *stored, const char *path);
};

/* These give the pool's id. With @in_place the file exists, and starts with a page of zeros. */
int labelled_create(const char *path, size_t size, bool in_place,
		    const struct nearpm_pool_opts *opts, const struct pool_label *label);
/* With @as_copy, nothing reaches the file. */
int labelled_open(const char *path, bool as_copy, const struct pool_label *label);
/*
 * Recovers and reads again a pool that another process may have changed, or that this one has
 * inherited. No process may be changing it. After a failure it needs this call again.
 */
int labelled_reload(struct pool *pool);
/* For a pool that is open or inherited. */
void labelled_close(struct pool *pool);

#endif /* NEARPM_LABELLED_H */
