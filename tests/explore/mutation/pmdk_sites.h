/* SPDX-License-Identifier: MIT */
/*
 * Read before each of PMDK's example maps, this makes a site of every call that they use to
 * snapshot or persist. TX_ADD, TX_SET and their kin expand to the first two.
 */
#ifndef MUTATION_PMDK_SITES_H
#define MUTATION_PMDK_SITES_H

#include <libpmemobj.h>
#include <string.h>

#include "site.h"

#define pmemobj_tx_add_range(...) (site_is_kept() ? pmemobj_tx_add_range(__VA_ARGS__) : 0)
#define pmemobj_tx_add_range_direct(...) \
	(site_is_kept() ? pmemobj_tx_add_range_direct(__VA_ARGS__) : 0)
#define pmemobj_persist(...) (site_is_kept() ? pmemobj_persist(__VA_ARGS__) : (void)0)
#define pmemobj_flush(...) (site_is_kept() ? pmemobj_flush(__VA_ARGS__) : (void)0)
#define pmemobj_drain(...) (site_is_kept() ? pmemobj_drain(__VA_ARGS__) : (void)0)
#define pmemobj_memset_persist(pool, ...) \
	(site_is_kept() ? pmemobj_memset_persist(pool, __VA_ARGS__) : memset(__VA_ARGS__))

#endif /* MUTATION_PMDK_SITES_H */
