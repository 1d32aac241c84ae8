/* SPDX-License-Identifier: MIT */
/* The RAM that the running kernel could lend. Each figure is 0 if it cannot be read. */
#ifndef MACHINE_LENDER_H
#define MACHINE_LENDER_H

#include "base/system.h"

#define LENDER_BLOCKS "/sys/devices/system/memory"

/* It lends whole blocks of this size. */
u64 lender_block_size(void);
/* What is free, or can be freed, in the whole machine. */
u64 lender_available(void);
/* How much of that the module would take, by the rule in kernel/nvdc/region/loan.c. */
u64 lender_spare(void);
/* A cache that leaves most of it alone, and most of @node's unless that is NULL. */
u64 lender_default_cache(const char *node);

#endif /* MACHINE_LENDER_H */
