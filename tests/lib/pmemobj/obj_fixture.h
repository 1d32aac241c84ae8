/* SPDX-License-Identifier: MIT */
/* What the suites of libnearpm-pmemobj share. They link its objects, and never the real library. */
#ifndef TESTS_LIB_OBJ_FIXTURE_H
#define TESTS_LIB_OBJ_FIXTURE_H

#include <errno.h>
#include <libpmemobj.h>
#include <signal.h>
#include <sys/wait.h>

#include "../fixture.h"

#define LAYOUT "suite"
#define MIB ((size_t)1 << 20)

#define assert_refused(failed, error, words)                                             \
	ck_assert_msg((failed) && errno == (error) && strstr(pmemobj_errormsg(), words), \
		      "%s: errno %d, \"%s\"", #failed, errno, pmemobj_errormsg())

struct list_head {
	PMEMoid first;
	PMEMmutex lock;
};

struct sample_root {
	uint64_t words[8];
	PMEMmutex mutex;
	uint64_t after;
	PMEMoid slots[4];
	struct list_head lists[2];
};

static PMEMobjpool *pop;
static struct sample_root *root;

static inline void use(PMEMobjpool *opened)
{
	ck_assert_msg(opened, "%s", pmemobj_errormsg());
	pop = opened;
	root = pmemobj_direct(pmemobj_root(pop, sizeof(*root)));
	ck_assert_ptr_nonnull(root);
}

static inline void create_on(const char *device)
{
	assert_ok(NearPM_init_device(device));
	use(pmemobj_create(POOL, LAYOUT, PMEMOBJ_MIN_POOL, 0600));
}

static inline void reopen(void)
{
	pmemobj_close(pop);
	use(pmemobj_open(POOL, LAYOUT));
}

static inline void begin(void)
{
	ck_assert_int_eq(pmemobj_tx_begin(pop, NULL, TX_PARAM_NONE), 0);
}

static inline void commit(void)
{
	pmemobj_tx_commit();
	ck_assert_int_eq(pmemobj_tx_end(), 0);
}

static inline void roll_back(void)
{
	pmemobj_tx_abort(0);
	ck_assert_int_eq(pmemobj_tx_end(), ECANCELED);
}

static inline size_t count_objects(void)
{
	size_t count = 0;

	for (PMEMoid oid = pmemobj_first(pop); oid.off; oid = pmemobj_next(oid))
		count++;
	return count;
}

static inline bool is_filled(PMEMoid oid, size_t from, size_t to, char byte)
{
	const char *bytes = pmemobj_direct(oid);

	while (from < to && bytes[from] == byte)
		from++;
	return from == to;
}

#endif /* TESTS_LIB_OBJ_FIXTURE_H */
