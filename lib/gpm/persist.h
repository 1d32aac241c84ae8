/* SPDX-License-Identifier: MIT */
/* What the rest of libgpm needs from the flushes, beside their public calls. */
#ifndef GPM_PERSIST_H
#define GPM_PERSIST_H

#include "file.h"

/* For an open: makes durable what an earlier owner stored in a range, and may not have persisted. */
int persist_again(const struct file *file, size_t offset, size_t size);

#endif /* GPM_PERSIST_H */
