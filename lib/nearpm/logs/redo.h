/* SPDX-License-Identifier: MIT */
/* The steps of redo logging, on which shadow paging builds. */
#ifndef NEARPM_REDO_H
#define NEARPM_REDO_H

#include "nearpm/logs/call.h"

int redo_append(const struct pool *pool, struct log *log, u64 offset, const void *bytes,
		size_t size);
int redo_commit(struct call *call);

#endif /* NEARPM_REDO_H */
