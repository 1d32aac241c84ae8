/* SPDX-License-Identifier: MIT */
/* What marks a file as a pool of this library, and names its layout. */
#ifndef NVDC_PMEMOBJ_LABEL_H
#define NVDC_PMEMOBJ_LABEL_H

#include "nearpm/labelled.h"
#include "pmemobj/pools.h"

#define LAYOUT_BYTES 1024

/* Written once. Every version keeps the magic, the version and the checksum in place. */
struct stored_label {
	char magic[8];
	u32 version; /* also of the objects' headers */
	u32 checksum; /* of all of it, with 0 here */
	char layout[LAYOUT_BYTES];
};

/* For a new pool. @label points into @stored. */
int label_make(struct pool_label *label, struct stored_label *stored, const char *layout);
/* For an old one. A NULL @layout matches any. */
struct pool_label label_expect(const char *layout);
/* Refuses what only PMDK can open, by its name. It reports no other fault of the file. */
int label_refuse_foreign(const char *path);

#endif /* NVDC_PMEMOBJ_LABEL_H */
