// SPDX-License-Identifier: MIT
/*
 * The step that hashmap_atomic's recovery lacks. A rebuild frees the old table, which zeroes its
 * PMEMoid, and then copies the new one's there. The two words lie in two lines, so the offset can
 * arrive without the pool's id. Left so, every mutant of this map would fail for that reason.
 */
#include "pmdk_sites.h"

#include <hashmap_atomic.c>

#include "inside.h"

void hashmap_atomic_mend(PMEMoid id)
{
	struct hashmap_atomic *map = pmemobj_direct(id);

	if (map->buckets.oid.off && map->buckets.oid.off == map->buckets_tmp.oid.off)
		map->buckets = map->buckets_tmp;
}
