// SPDX-License-Identifier: MIT
/* A pool that a process shares with its children. */
#include <pthread.h>

#include "obj_fixture.h"

#define SLAB_FILLERS 40 /* of 3000 bytes, whose slabs have several units */

static void set_slot(int slot, const char *text)
{
	begin();
	pmemobj_tx_add_range_direct(&root->slots[slot], sizeof(PMEMoid));
	root->slots[slot] = pmemobj_tx_strdup(text, 1);
	commit();
}

static void die_in_transaction(void)
{
	begin();
	pmemobj_tx_add_range_direct(root->words, 8);
	root->words[0] = 99;
	pmemobj_tx_zalloc(100, 1);
	raise(SIGKILL);
}

static void wait_for_kill(void)
{
	int status = wait_for_child();

	ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

LOOP_TEST(a_child_is_killed_while_its_parent_waits, 0, DEVICE_COUNT)
{
	create_on(devices[_i]);
	if (!fork()) {
		set_slot(0, "child");
		die_in_transaction();
	}
	wait_for_kill();
	reopen();
	ck_assert_str_eq(pmemobj_direct(root->slots[0]), "child");
	ck_assert_uint_eq(root->words[0], 0);
	ck_assert_uint_eq(count_objects(), 1);
}
END_TEST

/* With stale records it would hand out the child's block, and write entries that no recovery reads. */
LOOP_TEST(the_parent_goes_on_after_its_children, 0, DEVICE_COUNT)
{
	create_on(devices[_i]);
	set_slot(0, "parent");
	for (int slot = 1; slot <= 2; slot++) {
		if (!fork()) {
			set_slot(slot, "child");
			die_in_transaction();
		}
		wait_for_kill();
	}
	set_slot(3, "again");
	ck_assert_uint_eq(root->words[0], 0);
	begin();
	pmemobj_tx_add_range_direct(root->words, 8);
	root->words[0] = 1;
	reopen();
	ck_assert_uint_eq(root->words[0], 0);
	ck_assert_str_eq(pmemobj_direct(root->slots[1]), "child");
	ck_assert_str_eq(pmemobj_direct(root->slots[2]), "child");
	ck_assert_str_eq(pmemobj_direct(root->slots[3]), "again");
	ck_assert_uint_eq(count_objects(), 4);
}
END_TEST

LOOP_TEST(the_parent_sees_what_its_child_made, 0, 2)
{
	create_on("cpu");
	if (!fork()) {
		for (int i = 0; i < SLAB_FILLERS; i++)
			pmemobj_zalloc(pop, NULL, 3000, 1);
		root = pmemobj_direct(pmemobj_root(pop, 5000));
		root->after = 7;
		_exit(0);
	}
	ck_assert(!wait_for_child());
	if (_i)
		use(pop);
	ck_assert_uint_eq(count_objects(), SLAB_FILLERS);
	ck_assert_uint_eq(root->after, _i ? 7 : 0);
	ck_assert_uint_eq(pmemobj_root_size(pop), 5000);
}
END_TEST

TEST(a_child_sees_what_its_parent_made_after_the_fork)
{
	int made[2];
	char byte;

	create_on("cpu");
	ck_assert(!pipe(made));
	if (!fork()) {
		close(made[1]);
		_exit(read(made[0], &byte, 1) || count_objects() != SLAB_FILLERS);
	}
	for (int i = 0; i < SLAB_FILLERS; i++)
		pmemobj_zalloc(pop, NULL, 3000, 1);
	close(made[1]);
	ck_assert(!wait_for_child());
}
END_TEST

static bool is_refused(void)
{
	return pmemobj_tx_begin(pop, NULL, TX_PARAM_NONE) == EBUSY &&
	       pmemobj_tx_stage() == TX_STAGE_ONABORT && pmemobj_tx_end() == EBUSY &&
	       strstr(pmemobj_errormsg(), "is changing");
}

TEST(a_child_is_refused_while_its_parent_has_a_reservation)
{
	struct pobj_action action;

	create_on("cpu");
	root->slots[0] = pmemobj_reserve(pop, &action, 10, 1);
	if (!fork())
		_exit(!is_refused());
	ck_assert(!wait_for_child());
	ck_assert_int_eq(pmemobj_publish(pop, &action, 1), 0);
	if (!fork())
		_exit(pmemobj_zalloc(pop, &root->slots[1], 10, 1));
	ck_assert(!wait_for_child());
	ck_assert_uint_ne(root->slots[0].off, root->slots[1].off);
	ck_assert_uint_eq(count_objects(), 2);
}
END_TEST

static void *keep_persisting(void *stop)
{
	while (!__atomic_load_n((bool *)stop, __ATOMIC_RELAXED))
		pmemobj_persist(pop, root->words, 8);
	return NULL;
}

TEST(a_child_does_not_wait_for_the_msync_of_a_thread_that_it_lacks)
{
	pthread_t thread;
	bool stop = false;

	setenv("PMEM_IS_PMEM_FORCE", "0", 1);
	create_on("cpu");
	pthread_create(&thread, NULL, keep_persisting, &stop);
	for (int i = 0; i < 20; i++) {
		if (!fork()) {
			signal(SIGALRM, SIG_DFL);
			alarm(2);
			pmemobj_persist(pop, &root->after, 8);
			_exit(0);
		}
		ck_assert(!wait_for_child());
	}
	__atomic_store_n(&stop, true, __ATOMIC_RELAXED);
	pthread_join(thread, NULL);
}
END_TEST

#define WRITERS 3
#define APPENDS 30

static int append(void)
{
	PMEMoid oid;

	if (pmemobj_tx_begin(pop, NULL, TX_PARAM_NONE))
		return pmemobj_tx_end();
	oid = pmemobj_tx_alloc(8, 1);
	pmemobj_tx_add_range_direct(root->words, 8);
	*(uint64_t *)pmemobj_direct(oid) = root->words[0]++;
	pmemobj_tx_commit();
	return pmemobj_tx_end();
}

/* They take no lock, so the count is right only if their transactions never overlap. */
TEST(processes_that_do_not_keep_still_take_turns)
{
	uint64_t sum = 0;

	create_on("cpu");
	for (int i = 0; i < WRITERS; i++) {
		if (fork())
			continue;
		for (int done = 0; done < APPENDS; usleep(100))
			done += !append();
		_exit(0);
	}
	for (int i = 0; i < WRITERS; i++)
		ck_assert(!wait_for_child());
	reopen();
	for (PMEMoid oid = pmemobj_first(pop); oid.off; oid = pmemobj_next(oid))
		sum += *(uint64_t *)pmemobj_direct(oid);
	ck_assert_uint_eq(count_objects(), WRITERS * APPENDS);
	ck_assert_uint_eq(sum, WRITERS * APPENDS * (WRITERS * APPENDS - 1) / 2);
}
END_TEST
