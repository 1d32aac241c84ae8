/* SPDX-License-Identifier: MIT */
/* Makes stores outside a transaction durable. */
#ifndef NVDC_PMEMOBJ_MEMORY_H
#define NVDC_PMEMOBJ_MEMORY_H

#include "pmemobj/pools.h"

/* Flushes and fences. It ends the program if the disk has lost the bytes. */
void obj_persist(const struct obj_pool *pool, const void *address, size_t size);

#endif /* NVDC_PMEMOBJ_MEMORY_H */
