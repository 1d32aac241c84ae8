/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Ranges that memmap= has reserved.
 */
#ifndef NVDC_RESERVED_H
#define NVDC_RESERVED_H

#include <linux/types.h>

/* Logs why not. */
int nvdc_reserved_claim(u64 start, u64 size);
void nvdc_reserved_release(u64 start, u64 size);

/* Where the reserved RAM that runs up to @address begins. */
u64 nvdc_reserved_start(u64 address);

#endif /* NVDC_RESERVED_H */
