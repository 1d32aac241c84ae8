// SPDX-License-Identifier: MIT
/*
 * The peer: PMDK's libpmemobj, with its own transactions and allocator. A reference
 * is the offset of a PMEMoid, so that its objects are no larger than ours.
 */
#include <libpmemobj.h>

#include "store.h"

static PMEMobjpool *pool;
static uint64_t uuid;

static void check(bool succeeded)
{
	if (!succeeded)
		errx(2, "libpmemobj: %s", pmemobj_errormsg());
}

static ref open_pool(size_t bytes)
{
	size_t size = bytes + 2 * PMEMOBJ_MIN_POOL;
	int on = 1;
	PMEMoid root;

	check(!pmemobj_ctl_set(NULL, "prefault.at_create", &on));
	pool = bytes ? pmemobj_create(store_path(0), NULL, size, 0600) :
		       pmemobj_open(store_path(0), NULL);
	check(pool);
	/* The room that our log has, so that neither side has to grow one. */
	check(!pmemobj_ctl_set(pool, "tx.cache.size", &(long long){ LOG_BYTES }));
	root = pmemobj_root(pool, ROOT_BYTES);
	uuid = root.pool_uuid_lo;
	return root.off;
}

static void close_pool(void)
{
	pmemobj_close(pool);
}

static void begin(void)
{
	check(!pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE));
}

static void commit(void)
{
	pmemobj_tx_commit();
	check(!pmemobj_tx_end());
}

static ref alloc(size_t size, uint64_t key __always_unused)
{
	ref object = pmemobj_tx_zalloc(size, 0).off;

	check(object);
	return object;
}

static void release(ref object, size_t size __always_unused)
{
	check(!pmemobj_tx_free((PMEMoid){ uuid, object }));
}

static const void *peek(ref place, size_t size __always_unused)
{
	return pmemobj_direct((PMEMoid){ uuid, place });
}

static void *edit(ref place, size_t size)
{
	void *address = pmemobj_direct((PMEMoid){ uuid, place });

	check(!pmemobj_tx_add_range_direct(address, size));
	return address;
}

const struct store_ops pmemobj_store = { "libpmemobj", open_pool, close_pool, begin, commit,
					 alloc,	       release,	  peek,	      edit,  NULL };
