// SPDX-License-Identifier: MIT
/* The edges of transactions: their size, their logs, their stages, and calls out of place. */
#include "calls.h"

static void begin(void)
{
	STATUS(pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE));
}

/* Commits, if it still can. */
static void finish(void)
{
	if (pmemobj_tx_stage() == TX_STAGE_WORK)
		pmemobj_tx_commit();
	show_stage("finish");
	VALUE(pmemobj_tx_end());
}

static char *new_bytes(size_t size)
{
	PMEMoid oid;

	if (pmemobj_zalloc(pool, &oid, size, 1))
		errx(1, "%s", pmemobj_errormsg());
	return pmemobj_direct(oid);
}

static void overwrite_and_die(void)
{
	open_world();
	begin();
	STATUS(pmemobj_tx_add_range(pmemobj_first(pool), 0, 8 * MIB));
	memset(pmemobj_direct(pmemobj_first(pool)), 3, 8 * MIB);
}

static void large_snapshots(void)
{
	char *bytes = new_bytes(8 * MIB);

	for (int round = 0; round < 4; round++) {
		begin();
		STATUS(pmemobj_tx_add_range_direct(bytes, 8 * MIB));
		memset(bytes, round, 8 * MIB);
		if (round % 2)
			pmemobj_tx_abort(0);
		finish();
		VALUE(is_filled(bytes, round & 2, 8 * MIB));
	}
	close_world();
	in_child(overwrite_and_die);
	open_world();
	VALUE(is_filled(pmemobj_direct(pmemobj_first(pool)), 2, 8 * MIB));
	VALUE(count_objects(pool));
	STATUS(pmemobj_alloc(pool, NULL, 14 * MIB, 1, NULL, NULL));
}

static void snapshot_without_room(void)
{
	char *bytes = new_bytes(20 * MIB);

	begin();
	STATUS(pmemobj_tx_add_range_direct(bytes, 100));
	memset(bytes, 1, 100);
	STATUS(pmemobj_tx_add_range_direct(bytes, 20 * MIB));
	finish();
	VALUE(is_filled(bytes, 0, 100));
}

static void many_changes(void)
{
	char *bytes = new_bytes(MIB);
	int failures = 0;

	for (int commits = 0; commits < 2; commits++) {
		begin();
		for (size_t i = 0; i < 10000; i++) {
			char *byte = bytes + i * 7919 % MIB;

			failures += pmemobj_tx_add_range_direct(byte, 1);
			++*byte;
			failures += OID_IS_NULL(pmemobj_tx_alloc(1 + i % 200, 2));
		}
		if (!commits)
			pmemobj_tx_abort(0);
		finish();
		SAY("%d failures, %08x, %ld objects", failures, digest(bytes, MIB),
		    count_objects(pool));
	}
	begin();
	for (PMEMoid oid = pmemobj_first(pool); !OID_IS_NULL(oid); oid = pmemobj_next(oid))
		failures += pmemobj_tx_free(oid);
	finish();
	SAY("%d failures, %ld objects", failures, count_objects(pool));
}

static void deep_nesting(void)
{
	int failures = 0;

	for (int depth = 0; depth < 300; depth++)
		failures += pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE);
	STATUS(pmemobj_tx_add_range_direct(root->words, 8));
	root->words[0] = 1;
	for (int depth = 300; depth > 1; depth--) {
		pmemobj_tx_commit();
		failures += pmemobj_tx_end();
	}
	pmemobj_tx_abort(-1);
	finish();
	VALUE(failures + root->words[0]);
}

static void odd_requests(void)
{
	PMEMoid oid = pmemobj_oid(new_bytes(64));

	begin();
	STATUS(pmemobj_tx_add_range_direct(root, 0));
	STATUS(pmemobj_tx_free(OID_NULL));
	STATUS(pmemobj_tx_publish(NULL, 0));
	STATUS(pmemobj_tx_xadd_range(OID_NULL, 0, 8, POBJ_XADD_NO_ABORT));
	STATUS(pmemobj_tx_xadd_range_direct(pool, 8, POBJ_XADD_NO_ABORT));
	STATUS(pmemobj_tx_xadd_range_direct(root, SIZE_MAX, POBJ_XADD_NO_ABORT));
	OBJECT(pmemobj_tx_xalloc(8, 1, POBJ_CLASS_ID(200) | POBJ_XALLOC_NO_ABORT));
	OBJECT(pmemobj_tx_realloc(oid, 64 * MIB, 1));
	finish();
	begin();
	OBJECT(pmemobj_tx_zrealloc(oid, SIZE_MAX, 1));
	finish();
	VALUE(count_objects(pool));
}

static void another_pool_inside(void)
{
	begin();
	STATUS(pmemobj_tx_add_range_direct(root->words, 8));
	root->words[0] = 1;
	STATUS(pmemobj_zalloc(other_pool, NULL, 8, 1));
	STATUS(pmemobj_tx_begin(other_pool, NULL, TX_PARAM_NONE));
	finish();
	show_stage("after");
	VALUE(root->words[0]);
	VALUE(count_objects(other_pool));
}

static void log_buffers(void)
{
	size_t sizes[] = { 100000, 200000 }, huge[] = { SIZE_MAX, SIZE_MAX };
	size_t snapshots = pmemobj_tx_log_snapshots_max_size(sizes, COUNT(sizes));
	size_t intents = pmemobj_tx_log_intents_max_size(500);
	char *undo = new_bytes(snapshots), *redo = new_bytes(intents), *bytes = new_bytes(MIB);
	int failures = 0;

	VALUE(snapshots >= 300000 && intents >= 500);
	VALUE(pmemobj_tx_log_snapshots_max_size(huge, COUNT(huge)) == SIZE_MAX && errno == ERANGE);
	VALUE(pmemobj_tx_log_intents_max_size(SIZE_MAX) == SIZE_MAX && errno == ERANGE);
	for (int commits = 0; commits < 2; commits++) {
		begin();
		STATUS(pmemobj_tx_log_append_buffer(TX_LOG_TYPE_SNAPSHOT, undo, snapshots));
		STATUS(pmemobj_tx_xlog_append_buffer(TX_LOG_TYPE_INTENT, redo, intents, 0));
		STATUS(pmemobj_tx_log_auto_alloc(TX_LOG_TYPE_SNAPSHOT, 0));
		STATUS(pmemobj_tx_log_auto_alloc(TX_LOG_TYPE_INTENT, 0));
		STATUS(pmemobj_tx_add_range_direct(bytes, sizes[0]));
		STATUS(pmemobj_tx_add_range_direct(bytes + sizes[0], sizes[1]));
		memset(bytes, 1, sizes[0] + sizes[1]);
		for (int i = 0; i < 500; i++)
			failures += OID_IS_NULL(pmemobj_tx_alloc(64, 2));
		if (!commits)
			pmemobj_tx_abort(0);
		finish();
		SAY("%d failures, %08x, %ld objects", failures, digest(bytes, MIB),
		    count_objects(pool));
	}
}

/* What such a buffer is for: a large snapshot in a pool that has no room left. */
static void log_buffer_when_full(void)
{
	size_t size = MIB, room = pmemobj_tx_log_snapshots_max_size(&size, 1);
	char *undo = new_bytes(room), *bytes = new_bytes(size);

	for (size_t piece = 4 * MIB; piece >= 4096; piece /= 4)
		while (!pmemobj_alloc(pool, NULL, piece, 1, NULL, NULL))
			;
	begin();
	STATUS(pmemobj_tx_log_append_buffer(TX_LOG_TYPE_SNAPSHOT, undo, room));
	if (!STATUS(pmemobj_tx_add_range_direct(bytes, size))) {
		memset(bytes, 1, size);
		pmemobj_tx_abort(0);
	}
	finish();
	VALUE(is_filled(bytes, 0, size));
}

static void log_that_may_not_grow(void)
{
	char *bytes = new_bytes(4 * MIB);

	begin();
	STATUS(pmemobj_tx_log_auto_alloc(TX_LOG_TYPE_SNAPSHOT, 0));
	STATUS(pmemobj_tx_add_range_direct(bytes, 4 * MIB));
	finish();
	begin();
	STATUS(pmemobj_tx_add_range_direct(bytes, 4 * MIB));
	finish();
}

static void veto(PMEMobjpool *in, enum pobj_tx_stage stage, void *argument)
{
	(void)in, (void)argument;
	SAY("callback for stage %d", stage);
	if (stage == TX_STAGE_WORK)
		pmemobj_tx_abort(EPERM);
	/* By now another may start. */
	if (stage == TX_STAGE_NONE) {
		begin();
		finish();
	}
}

/* clang-format off */
static void macros(void)
{
	TX_BEGIN_CB(pool, veto, NULL, TX_PARAM_MUTEX, root->mutexes, TX_PARAM_NONE) {
		TX_MEMSET(root->words, 1, sizeof(root->words));
		TX_BEGIN(pool) {
			TX_MEMCPY(root->words, "inner", 6);
		} TX_ONCOMMIT {
			show_stage("inner commit");
		} TX_FINALLY {
			show_stage("inner finally");
		} TX_END
	} TX_ONCOMMIT {
		show_stage("outer commit");
	} TX_ONABORT {
		show_stage("outer abort");
		show_locks();
	} TX_FINALLY {
		show_stage("outer finally");
	} TX_END
	SAY("errno %d", errno);
	show_world();
}
/* clang-format on */

static void ignore(PMEMobjpool *in, enum pobj_tx_stage stage, void *argument)
{
	(void)in, (void)stage, (void)argument;
}

static int misuse;

static void commit_misuse(void)
{
	close(STDERR_FILENO);
	switch (misuse) {
	case 0:
		pmemobj_tx_commit();
		break;
	case 1:
		pmemobj_tx_abort(0);
		break;
	case 2:
		pmemobj_tx_end();
		break;
	case 3:
		pmemobj_tx_alloc(8, 1);
		break;
	case 4:
		pmemobj_tx_add_range_direct(root, 8);
		break;
	case 5:
		begin();
		pmemobj_tx_end();
		break;
	case 6:
		begin();
		pmemobj_tx_commit();
		pmemobj_tx_free(OID_NULL);
		break;
	case 7:
		begin();
		pmemobj_tx_abort(0);
		begin();
		break;
	default:
		pmemobj_tx_begin(pool, NULL, TX_PARAM_CB, ignore, NULL, TX_PARAM_NONE);
		pmemobj_tx_begin(pool, NULL, TX_PARAM_CB, veto, NULL, TX_PARAM_NONE);
	}
}

static void open_and_misuse(void)
{
	open_world();
	commit_misuse();
}

static void calls_out_of_place(void)
{
	close_world();
	for (misuse = 0; misuse <= 8; misuse++) {
		VALUE(misuse);
		in_child(open_and_misuse);
	}
}

const struct script tx_scripts[] = {
	{ "large_snapshots", large_snapshots },
	{ "snapshot_without_room", snapshot_without_room },
	{ "many_changes", many_changes },
	{ "deep_nesting", deep_nesting },
	{ "odd_requests", odd_requests },
	{ "another_pool_inside", another_pool_inside },
	{ "log_buffers", log_buffers },
	{ "log_buffer_when_full", log_buffer_when_full },
	{ "log_that_may_not_grow", log_that_may_not_grow },
	{ "macros", macros },
	{ "calls_out_of_place", calls_out_of_place },
	{ 0 },
};
