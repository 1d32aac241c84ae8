/* SPDX-License-Identifier: MIT */
/*
 * Every store, flush and sync by which a library changes a mapped file goes
 * through these calls, so that one file sees the whole persist order.
 *
 * What a thread has written, copied, published or flushed has left the CPU caches
 * after its next pm_drain(). Where pm_mapping.needs_msync is set, it is
 * durable only after pm_msync() as well.
 */
#ifndef NVDC_COMMON_PERSIST_H
#define NVDC_COMMON_PERSIST_H

#include <stddef.h>
#include <stdint.h>

#include "names.h"

/* Past the CPU's caches, for bytes that only recovery will read. */
void pm_write(void *to, const void *from, size_t size);
/* Through them, for bytes that are about to be used. */
void pm_copy(void *to, const void *from, size_t size);

/* Store an aligned word so that a crash leaves all of it or none. */
void pm_publish(uint64_t *to, uint64_t word);

void pm_flush(const void *address, size_t size);
void pm_drain(void);

/* Returns 0 or a negative errno. Only for pm_sync(), which remembers a failure. */
int pm_msync(const void *address, size_t size);

#endif /* NVDC_COMMON_PERSIST_H */
