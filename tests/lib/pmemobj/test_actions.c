// SPDX-License-Identifier: MIT
/* Published stores beside other changes to the same word, and calls on a pool that has failed. */
#include "pmemobj/pools.h"

#include "obj_fixture.h"

static void publish_in_transaction(uint64_t *place, uint64_t value)
{
	struct pobj_action action;

	pmemobj_set_value(pop, &action, place, value);
	ck_assert_int_eq(pmemobj_tx_publish(&action, 1), 0);
}

/* In the second round the transaction ends as in a crash. */
LOOP_TEST(a_store_that_was_never_made_is_not_undone, 0, 2)
{
	struct pobj_action action;

	create_on("cpu");
	begin();
	publish_in_transaction(root->words, 1);
	pmemobj_tx_add_range_direct(&root->after, 8);
	pmemobj_set_value(pop, &action, root->words, 2);
	ck_assert_int_eq(pmemobj_publish(pop, &action, 1), 0);
	if (_i)
		reopen();
	else
		roll_back();
	ck_assert_uint_eq(root->words[0], 2);
}
END_TEST

TEST(snapshots_leave_room_for_published_stores)
{
	char *bytes;
	size_t at = 0;

	create_on("cpu");
	pmemobj_zalloc(pop, root->slots, 8192, 1);
	bytes = pmemobj_direct(root->slots[0]);
	begin();
	pmemobj_tx_log_auto_alloc(TX_LOG_TYPE_SNAPSHOT, 0);
	for (int i = 0; i < 8; i += 2)
		publish_in_transaction(&root->words[i], 5);
	while (!pmemobj_tx_xadd_range_direct(bytes + at, 1, POBJ_XADD_NO_ABORT))
		at += 2;
	ck_assert_int_eq(errno, ENOMEM);
	commit();
	ck_assert(root->words[0] == 5 && root->words[6] == 5);
}
END_TEST

/* The commit can then be undone, if a crash cuts it short. */
TEST(a_store_is_logged_in_a_range_that_has_no_snapshot)
{
	const struct stream *stream;
	uint64_t commands[2];

	create_on("cpu");
	stream = &pool_of(pop)->heap->txs[ATOMIC_LOGS].log->stream;
	for (int stores = 0; stores < 2; stores++) {
		commands[stores] = -stream->cpu_commands;
		begin();
		pmemobj_tx_xadd_range_direct(root->words, 8, POBJ_XADD_NO_SNAPSHOT);
		if (stores)
			publish_in_transaction(root->words, 1);
		commit();
		commands[stores] += stream->cpu_commands;
	}
	ck_assert_uint_gt(commands[1], commands[0]);
}
END_TEST

static int count_call(PMEMobjpool *unused, void *object, void *calls)
{
	(void)unused, (void)object;
	++*(int *)calls;
	return 0;
}

/* The block of a call that the disk failed counts as free, and the next open may find it allocated. */
TEST(a_pool_that_has_failed_hands_out_no_block)
{
	int calls = 0;

	create_on("cpu");
	pool_of(pop)->heap->pool->failed = true;
	assert_refused(pmemobj_alloc(pop, NULL, 8, 1, count_call, &calls), EIO, "failed earlier");
	ck_assert_int_eq(calls, 0);
}
END_TEST
