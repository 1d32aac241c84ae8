/* SPDX-License-Identifier: MIT */
/* A file's bytes in memory. Pages of zeros cost neither memory nor time. */
#ifndef EXPLORE_CONTENTS_H
#define EXPLORE_CONTENTS_H

#include "base/system.h"

#define LINE 64
#define PAGE 4096ul

struct contents {
	u64 size;
	char *bytes; /* whole pages */
	u64 *used; /* a bit for each page that may hold more than zeros */
};

/* Zeros that take memory only when they are written. @old may be NULL. */
void *sparse_grow(void *old, u64 old_bytes, u64 bytes);

void contents_grow(struct contents *contents, u64 size);
void contents_free(struct contents *contents);
void contents_put(struct contents *contents, u64 offset, const char *bytes, size_t size);
/* The first page from @page on that may hold more than zeros, or U64_MAX. */
u64 contents_next_page(const struct contents *contents, u64 page);

/* Into contents that are empty. */
void contents_read(struct contents *contents, int fd, const char *name);
/* Whether the file has the same bytes, apart from zeros at the end. */
bool contents_match(const struct contents *contents, int fd, const char *name);
/* To a file that is empty. */
bool contents_write(const struct contents *contents, int fd);

#endif /* EXPLORE_CONTENTS_H */
