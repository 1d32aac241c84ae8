// SPDX-License-Identifier: MIT
/* Transactions and atomic calls where libnearpm's logs and heap show through. */
#include "obj_fixture.h"

#define THREADS 600
#define MEETING 400
#define ELEMENTS 12

static pthread_barrier_t barrier;

LOOP_TEST(an_abort_spares_the_locks_in_a_saved_range, 0, DEVICE_COUNT)
{
	create_on(devices[_i]);
	begin();
	pmemobj_tx_add_range_direct(root, sizeof(*root));
	ck_assert_int_eq(pmemobj_tx_lock(TX_PARAM_MUTEX, &root->mutex), 0);
	root->words[7] = root->after = 1;
	pmemobj_tx_abort(0);
	ck_assert(!root->words[7] && !root->after);
	ck_assert_int_eq(pmemobj_mutex_trylock(pop, &root->mutex), EBUSY);
	pmemobj_tx_end();
	ck_assert_int_eq(pmemobj_mutex_trylock(pop, &root->mutex), 0);
	reopen();
	ck_assert_int_eq(pmemobj_mutex_trylock(pop, &root->mutex), 0);
}
END_TEST

LOOP_TEST(an_atomic_call_outlasts_the_transaction_around_it, 0, DEVICE_COUNT)
{
	create_on(devices[_i]);
	ck_assert_int_eq(pmemobj_zalloc(pop, &root->slots[1], 2 * MIB, 1), 0);
	begin();
	ck_assert_int_eq(pmemobj_tx_add_range(root->slots[1], 0, 2 * MIB), 0);
	memset(pmemobj_direct(root->slots[1]), 1, 2 * MIB);
	ck_assert(pmemobj_tx_alloc(10, 2).off);
	ck_assert_int_eq(pmemobj_strdup(pop, root->slots, "atomic", 3), 0);
	reopen();
	ck_assert(is_filled(root->slots[1], 0, 2 * MIB, 0));
	ck_assert_str_eq(pmemobj_direct(root->slots[0]), "atomic");
	ck_assert_uint_eq(count_objects(), 2);
}
END_TEST

static void *meet_in_transaction(void *number)
{
	begin();
	pmemobj_tx_alloc(1, 1);
	if ((uintptr_t)number < MEETING)
		pthread_barrier_wait(&barrier);
	ck_assert_int_eq(pmemobj_zalloc(pop, NULL, 1, 2), 0);
	if ((uintptr_t)number % 2)
		commit();
	return NULL;
}

/* Every other thread ends in its transaction. */
TEST(hundreds_of_transactions_run_at_once)
{
	pthread_t threads[THREADS];

	create_on("cpu");
	pthread_barrier_init(&barrier, NULL, MEETING);
	for (uintptr_t i = 0; i < THREADS; i++)
		threads[i] = start_thread(meet_in_transaction, (void *)i);
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	ck_assert_uint_eq(count_objects(), THREADS + THREADS / 2);
}
END_TEST

TEST(an_appended_buffer_serves_when_the_heap_is_full)
{
	size_t size = 300000, room = pmemobj_tx_log_snapshots_max_size(&size, 1);

	create_on("cpu");
	ck_assert_int_eq(pmemobj_zalloc(pop, &root->slots[0], size, 1), 0);
	ck_assert_int_eq(pmemobj_zalloc(pop, &root->slots[1], room, 1), 0);
	while (!pmemobj_alloc(pop, NULL, 1000, 1, NULL, NULL))
		;
	for (int round = 0; round < 2; round++) {
		begin();
		ck_assert_int_eq(pmemobj_tx_xadd_range(root->slots[0], 0, size, POBJ_XADD_NO_ABORT),
				 ENOMEM);
		ck_assert_int_eq(pmemobj_tx_log_append_buffer(TX_LOG_TYPE_SNAPSHOT,
							      pmemobj_direct(root->slots[1]), room),
				 0);
		ck_assert_int_eq(
			pmemobj_tx_xadd_range(root->slots[1], room / 2, 8, POBJ_XADD_NO_ABORT),
			ENOMEM);
		ck_assert_int_eq(pmemobj_tx_add_range(root->slots[0], 0, size), 0);
		memset(pmemobj_direct(root->slots[0]), 1, size);
		round ? reopen() : roll_back();
		ck_assert(is_filled(root->slots[0], 0, size, 0));
	}
}
END_TEST

TEST(published_values_wait_for_the_commit)
{
	static const int order[] = { 2, 0, 1, 5, 1 };
	struct pobj_action actions[7];
	uint64_t outside = 0;

	create_on("cpu");
	for (int commits = 0; commits < 2; commits++) {
		for (int i = 0; i < 5; i++)
			pmemobj_set_value(pop, &actions[i], &root->words[order[i]], 10 + i);
		pmemobj_set_value(pop, &actions[5], &outside, 1);
		ck_assert(pmemobj_reserve(pop, &actions[6], 100, 1).off);
		begin();
		ck_assert_int_eq(pmemobj_tx_publish(actions, 7), 0);
		ck_assert(!root->words[0] && !outside);
		commits ? commit() : roll_back();
		ck_assert_uint_eq(count_objects(), commits);
	}
	ck_assert_mem_eq(root->words, ((uint64_t[]){ 11, 14, 10, 0, 0, 13 }), 48);
	ck_assert_uint_eq(outside, 1);
}
END_TEST

TEST(resizing_keeps_the_bytes_and_adds_zeros)
{
	create_on("cpu");
	ck_assert_int_eq(pmemobj_ctl_set(pop, "debug.heap.alloc_pattern", &(int){ 9 }), 0);
	ck_assert_int_eq(pmemobj_alloc(pop, root->slots, 100, 1, NULL, NULL), 0);
	ck_assert_int_eq(pmemobj_realloc(pop, root->slots, 10, 2), 0);
	ck_assert_int_eq(pmemobj_zrealloc(pop, root->slots, 50000, 3), 0);
	assert_refused(pmemobj_realloc(pop, root->slots, 8 * MIB, 4), ENOMEM, "no room");
	root = pmemobj_direct(pmemobj_root(pop, MIB));
	reopen();
	ck_assert(is_filled(root->slots[0], 0, 10, 9) && is_filled(root->slots[0], 10, 50000, 0));
	ck_assert(is_filled(pmemobj_root(pop, 0), sizeof(*root), MIB, 0));
	ck_assert(pmemobj_type_num(root->slots[0]) == 3 && count_objects() == 1);
}
END_TEST

struct element {
	uint64_t number;
	PMEMoid next, previous;
};

static void assert_list(const struct list_head *head, const PMEMoid *expected, int count)
{
	ck_assert_uint_eq(head->first.off, count ? expected[0].off : 0);
	for (int i = 0; i < count; i++) {
		const struct element *element = pmemobj_direct(expected[i]);

		ck_assert(OID_EQUALS(element->next, expected[(i + 1) % count]) &&
			  OID_EQUALS(element->previous, expected[(i + count - 1) % count]));
	}
}

TEST(lists_match_arrays)
{
	const size_t links = offsetof(struct element, next);
	PMEMoid model[2][ELEMENTS + 1];
	int count[2] = { 0 };

	create_on("cpu");
	srand(1);
	for (int step = 0; step < 1500; step++) {
		int from = rand() % 2, to = rand() % 2, before = rand() % 2, at;
		PMEMoid oid = OID_NULL, neighbour = OID_NULL;

		if (count[from] && (count[0] + count[1] == ELEMENTS || rand() % 3)) {
			at = rand() % count[from]--;
			oid = model[from][at];
			memmove(&model[from][at], &model[from][at + 1],
				(count[from] - at) * sizeof(oid));
		} else if (count[0] + count[1] == ELEMENTS) {
			continue;
		}
		if (oid.off && rand() % 2) {
			ck_assert_int_eq(
				pmemobj_list_remove(pop, links, &root->lists[from], oid, 1), 0);
			continue;
		}
		at = before ? 0 : count[to];
		if (count[to] && rand() % 3) {
			at = rand() % count[to];
			neighbour = model[to][at];
			at += !before;
		}
		if (oid.off)
			pmemobj_list_move(pop, links, &root->lists[from], links, &root->lists[to],
					  neighbour, before, oid);
		else
			oid = pmemobj_list_insert_new(pop, links, &root->lists[to], neighbour,
						      before, sizeof(struct element), 1, NULL,
						      NULL);
		memmove(&model[to][at + 1], &model[to][at], (count[to]++ - at) * sizeof(oid));
		model[to][at] = oid;
		assert_list(&root->lists[0], model[0], count[0]);
		assert_list(&root->lists[1], model[1], count[1]);
	}
	ck_assert_uint_eq(count_objects(), count[0] + count[1]);
}
END_TEST

/* Each object holds the oid of the next, so the places move too. */
TEST(defrag_moves_a_chain_down)
{
	PMEMoid gaps[ELEMENTS], *places[ELEMENTS], *place;
	struct pobj_defrag_result result;

	create_on("cpu");
	for (int i = 0; i < ELEMENTS; i++)
		pmemobj_zalloc(pop, &gaps[i], sizeof(struct element), 0);
	place = root->slots;
	for (int i = 0; i < ELEMENTS; i++) {
		pmemobj_zalloc(pop, places[i] = place, sizeof(struct element), i);
		place = &((struct element *)pmemobj_direct(*place))->next;
	}
	for (int i = 0; i < ELEMENTS; i++)
		pmemobj_free(&gaps[i]);
	ck_assert_int_eq(pmemobj_defrag(pop, places, ELEMENTS, &result), 0);
	ck_assert(result.total == ELEMENTS && result.relocated == ELEMENTS);
	place = root->slots;
	for (int i = 0; i < ELEMENTS; i++) {
		struct element *element = pmemobj_direct(*place);
		PMEMoid next = element->next;

		ck_assert_uint_eq(pmemobj_type_num(*place), i);
		pmemobj_free(place);
		*place = next;
	}
	ck_assert_uint_eq(count_objects(), 0);
}
END_TEST
