// SPDX-License-Identifier: MIT
/* A seeded sequence of steps of all kinds, with reopening and sudden exits between them. */
#include "calls.h"

static void grow_root(void)
{
	/* Odd, since PMDK forgets a new size that is just what was usable. */
	size_t old = pmemobj_root_size(pool), size = (old - 100 + below(3000)) | 1;

	root = pmemobj_direct(OBJECT(pmemobj_root(pool, size)));
	if (size > old) {
		VALUE(is_filled((char *)root + old, 0, size - old));
	}
	VALUE(pmemobj_root_size(pool));
}

static int construct_once(void *word, void *value)
{
	SAY("the volatile word is made");
	*(uint64_t *)word = (uintptr_t)value;
	return 0;
}

static void volatile_step(void)
{
	uint64_t *word = pmemobj_volatile(pool, &root->once, &root->made_once, sizeof(*word),
					  construct_once, (void *)below(1000));

	VALUE(word == &root->made_once ? (long)*word : -1);
}

static void die_in_a_transaction(void)
{
	open_world();
	steps_to_live = 1 + below(12);
	for (;;)
		transaction_step();
}

static void reopen(void)
{
	/* No lock outlives its pool's opening. */
	STATUS(pmemobj_mutex_lock(pool, &root->mutexes[below(LOCKS)]));
	STATUS(pmemobj_rwlock_wrlock(pool, &root->rwlocks[below(LOCKS)]));
	close_world();
	if (below(3))
		in_child(die_in_a_transaction);
	else
		VALUE(pmemobj_check("first", LAYOUT));
	open_world();
	show_world();
}

static void step(void)
{
	int kind = below(100);

	if (kind < 40)
		transaction_step();
	else if (kind < 58)
		atomic_step();
	else if (kind < 64)
		memory_step();
	else if (kind < 78)
		list_step();
	else if (kind < 85)
		action_step(false);
	else if (kind < 87)
		volatile_step();
	else if (kind < 88)
		grow_root();
	else if (kind < 91)
		swap_pools();
	else if (kind < 92)
		reopen();
	else
		show_world();
}

void run_sequence(uint64_t seed, unsigned int steps)
{
	seed_random(seed);
	for (unsigned int i = 0; i < steps; i++) {
		SAY("# step %u", i);
		step();
	}
	reopen();
	swap_pools();
	show_world();
}
