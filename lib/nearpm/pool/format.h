/* SPDX-License-Identifier: MIT */
/* The header of a pool file, and the layout that follows from it. */
#ifndef NEARPM_FORMAT_H
#define NEARPM_FORMAT_H

#include "nearpm/pool/pool.h"

/* The two entries that switch a page. */
#define POOL_SWITCH_BYTES (2 * NEARPM_LINE)

#define HEAP_MAX_SIZE (1ull << 40)

int format_plan(struct pool *pool, size_t size, const struct nearpm_pool_opts *opts);
/* Into a file of zeros that has no name yet. */
void format_write(const struct pool *pool, char *base);
int format_read(struct pool *pool, const char *path);

#endif /* NEARPM_FORMAT_H */
