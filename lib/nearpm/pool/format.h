/* SPDX-License-Identifier: MIT */
/* The header of a pool file, and the layout that follows from it. */
#ifndef NEARPM_FORMAT_H
#define NEARPM_FORMAT_H

#include "nearpm/pool/pool.h"

/* The two entries that switch a page. */
#define POOL_SWITCH_BYTES (2 * NEARPM_LINE)

/* A label has the rest of the header's page. */
#define POOL_LABEL_OFFSET 1024

#define HEAP_MAX_SIZE (1ull << 40)

int format_plan(struct pool *pool, size_t size, const struct nearpm_pool_opts *opts);
/* Into zeros. The header makes the file a pool. */
void format_write_heads(const struct pool *pool, char *base);
void format_write_header(const struct pool *pool, char *base);
int format_read(struct pool *pool, const char *path);

#endif /* NEARPM_FORMAT_H */
