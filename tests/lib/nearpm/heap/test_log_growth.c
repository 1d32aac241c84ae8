// SPDX-License-Identifier: MIT
/* A heap's log: what it saves, how it grows, and what happens when it cannot. */
#include "../kill_rounds.h"
#include "heap_fixture.h"

#define TABLE_WORDS 20000

struct table {
	uint64_t words[TABLE_WORDS];
};

static int heap;
static nearpm_oid table;

/* The table takes the first ten units. */
static void create_table(size_t heap_size, unsigned int logs)
{
	heap = create_growing_heap(heap_size, logs);
	table = nearpm_root(heap, sizeof(struct table));
	ck_assert(table);
}

static uint64_t *words(void)
{
	return nearpm_direct(table);
}

static uint64_t sum_of_words(void)
{
	uint64_t sum = 0;

	for (int i = 0; i < TABLE_WORDS; i++)
		sum += words()[i];
	return sum;
}

/* It fails unless every unit that holds no object is free. */
static nearpm_oid take_all_but(unsigned int units)
{
	struct nearpm_heap_info info = heap_info_of(heap);
	nearpm_oid oid;

	assert_ok(nearpm_alloc(heap, &oid, info.total_bytes - info.used_bytes - units * UNIT));
	return oid;
}

/* Gives how many it stored. */
static int store_until_full(void)
{
	int count = 0, err;

	while (!(err = nearpm_tx_store(struct table, table, words[count], 1)))
		count++;
	assert_fails(err, ENOSPC, "commit sooner");
	return count;
}

static void change_at_random(uint64_t *copy, uint64_t *state)
{
	static const size_t limits[] = { 2, 2, 9, 40, 700, 3000, TABLE_WORDS };
	size_t count = workload_random(state) % limits[workload_random(state) % 7];
	size_t first = workload_random(state) % (TABLE_WORDS - count);
	uint64_t value = workload_random(state);

	assert_ok(nearpm_tx_add_range(table + 8 * first, 8 * count));
	for (uint64_t *direct = words(); count--; first++)
		direct[first] = copy[first] = value++;
}

LOOP_TEST(grown_logs_commit_abort_and_recover, 0, DEVICE_COUNT)
{
	static struct table kept, changed;
	uint64_t state = _i;

	assert_ok(NearPM_init_device(devices[_i]));
	create_table(1 << 20, 2);
	for (unsigned int round = 0; round < scaled(60); round++) {
		nearpm_oid rest;

		changed = kept;
		assert_ok(nearpm_tx_begin(heap));
		for (int left = 1 + workload_random(&state) % 100; left; left--)
			change_at_random(changed.words, &state);
		if (round % 3 == 0)
			kept = changed;
		if (round % 3 == 2)
			reopen_pool(heap);
		else
			assert_ok(round % 3 ? nearpm_tx_abort() : nearpm_tx_commit());
		ck_assert_msg(!memcmp(words(), &kept, sizeof(kept)), "round %u is wrong", round);
		rest = take_all_but(0);
		assert_ok(nearpm_free(&rest));
	}
}

TEST(a_log_grows_into_scattered_units_and_empty_slabs)
{
	nearpm_oid oids[900];
	size_t count = 0;

	create_table(1 << 20, 1);
	/* Fifteen of these fill a unit. Every other unit is then emptied. */
	while (!nearpm_alloc(heap, &oids[count], 1024))
		count++;
	for (size_t i = 0; i < count; i++)
		if (i / 15 % 2)
			assert_ok(nearpm_free(&oids[i]));
	assert_ok(nearpm_tx_begin(heap) ?: nearpm_tx_add_range(table, sizeof(struct table)));
	memset(words(), 1, sizeof(struct table));
	reopen_pool(heap);
	ck_assert_uint_eq(sum_of_words(), 0);
}

TEST(saved_and_new_bytes_take_no_log)
{
	nearpm_oid oids[20];
	uint64_t before;

	assert_ok(NearPM_init_device("cpu"));
	create_table(1 << 20, 1);
	assert_ok(nearpm_tx_begin(heap));
	for (int i = 0; i < 20; i++)
		oids[i] = nearpm_tx_alloc(100);
	assert_ok(nearpm_tx_add_range(table + 8000, 8000) ?: nearpm_tx_add_range(table, 8000));

	before = info_of(heap).cpu_commands;
	for (int i = 0; i < 1990; i++)
		assert_ok(nearpm_tx_add_range(table + 8 * i, 80));
	for (int i = 0; i < 20; i++)
		assert_ok(nearpm_tx_add_range(oids[i] + 8, 92) ?: nearpm_tx_free(oids[i]));
	ck_assert_uint_eq(info_of(heap).cpu_commands, before);

	/* Each is the last one and a word more: whole, they would need 20 MB. */
	for (int i = 2001; i < 3000; i++) {
		assert_ok(nearpm_tx_add_range(table, 8 * i));
		words()[i - 1] = 1;
	}
	assert_ok(nearpm_tx_abort());
	ck_assert(!sum_of_words() && objects_in(heap) == 1);
}

TEST(a_checkpoint_saves_each_byte_once)
{
	int pool = create_pool("cpu");
	char *data = nearpm_pool_data(pool, NULL);

	for (int i = 0; i < 20000; i++) {
		assert_ok(NearPM_ckpoint_create(pool, 0, data + i, 70000 + i / 64 * 64 - i));
		data[i] = data[69999 + i / 64 * 64] = 1;
	}
	assert_ok(nearpm_ckpoint_restore(pool, 0));
	assert_filled(pool, 0, 100000, 0);
}

/* With no unit to borrow, the whole of the log's own place holds entries. */
LOOP_TEST(a_full_log_leaves_its_transaction_intact, 0, 4)
{
	const unsigned int units = _i / 2 * 2, commits = _i % 2;
	int stored;

	create_table(1 << 20, 1);
	take_all_but(units);
	assert_ok(nearpm_tx_begin(heap));
	assert_fails(nearpm_tx_add_range(table, sizeof(struct table)), ENOSPC, "log_size");
	stored = store_until_full();
	ck_assert_int_eq(stored, units ? (SMALLEST_LOG + units * UNIT) / 64 - units - 1 : 64);
	assert_fails(nearpm_tx_store(struct table, table, words[stored], 1), ENOSPC, "full");
	assert_fails(nearpm_tx_add_range(table + 80000, 8), ENOSPC, "full");
	assert_no_object(nearpm_tx_alloc(8), "no room");
	ck_assert_int_eq(errno, units ? ENOSPC : ENOMEM);
	assert_ok(nearpm_tx_store(struct table, table, words[0], 2));

	assert_ok(commits ? nearpm_tx_commit() : 0);
	reopen_pool(heap);
	ck_assert_uint_eq(sum_of_words(), commits ? stored + 1 : 0);
}

LOOP_TEST(a_transaction_that_ignores_a_full_log_does_not_commit, 0, 3)
{
	create_table(1 << 20, 1);
	take_all_but(_i);
	assert_ok(nearpm_tx_begin(heap) ?: nearpm_tx_begin(heap));
	for (int i = 0; i < 1000; i++)
		nearpm_tx_store(struct table, table, words[i], 1);
	assert_ok(nearpm_tx_commit());
	assert_fails(nearpm_tx_commit(), ECANCELED, "ENOSPC");
	ck_assert_uint_eq(sum_of_words(), 0);

	assert_ok(nearpm_tx_begin(heap));
	ck_assert_int_ge(store_until_full(), 64 + 250 * _i);
	assert_ok(nearpm_tx_commit());
}

/* A rollback would write over the entries that it has yet to apply. */
TEST(a_log_never_lies_in_a_saved_range)
{
	const size_t first_free = 10 * UNIT;

	create_table(1 << 20, 1);
	assert_ok(nearpm_tx_begin(heap));
	assert_fails(nearpm_tx_add_range(table, first_free + 8), ENOSPC, "full");
	assert_ok(nearpm_tx_add_range(table + first_free, 8));
	assert_fails(nearpm_tx_add_range(table, 8000), ENOSPC, "full");
	assert_ok(nearpm_tx_abort() ?: nearpm_tx_begin(heap) ?: nearpm_tx_add_range(table, 8000));
	assert_fails(nearpm_tx_add_range(table + first_free, 8), ENOSPC, "full");
	assert_ok(nearpm_tx_commit());
	take_all_but(0);
}

/* A log of one unit, or an extent, holds this many entries of a line beside its link. */
#define PER_UNIT (UNIT / 64 - 1)

static void begin_and_store(int first, int count, uint64_t value)
{
	assert_ok(nearpm_tx_begin(heap));
	for (int i = first; i < first + count; i++)
		assert_ok(nearpm_tx_store(struct table, table, words[i], value));
}

static void *commit_ones(void *unused)
{
	begin_and_store(0, PER_UNIT + 20, 1);
	assert_ok(nearpm_tx_commit());
	return unused;
}

/*
 * Log 1 commits with a unit as its first extent. Log 0 has the same generation, and crashes with
 * that unit as its second. Seeds that counted only the bytes of all logs would be equal there.
 */
TEST(entries_that_another_log_left_in_a_unit_are_dead)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), UNIT, .log_count = 2 };

	heap = nearpm_heap_create(POOL, 1 << 20, &opts);
	table = nearpm_root(heap, sizeof(struct table));
	/* Log 1 catches up with the generation of log 0, which has made the root. */
	begin_and_store(1000, PER_UNIT + 1, 2);
	for (int i = 0; i < 2; i++) {
		memset(words(), 0, 8 * 1000);
		run_thread(commit_ones, NULL);
	}
	for (int i = 0; i < PER_UNIT; i++)
		assert_ok(nearpm_tx_store(struct table, table, words[2000 + i], 2));
	reopen_pool(heap);
	ck_assert_uint_eq(sum_of_words(), PER_UNIT + 20);
}

static struct worker {
	nearpm_oid office;
	struct shelf_copy copy;
	uint64_t promised;
} * workers;

static void *work_forever(void *argument)
{
	struct worker *worker = argument;

	for (struct shelf_copy copy = worker->copy;;) {
		kill_must(office_transact(worker->office, &copy));
		__atomic_store_n(&worker->promised, copy.count, __ATOMIC_RELEASE);
	}
	return NULL;
}

static void work_until_killed(const char *device, unsigned int delay_us)
{
	pthread_t thread;

	kill_must(NearPM_init_device(device));
	kill_must(nearpm_pool_open(POOL));
	for (int i = 0; i < KILL_THREADS; i++)
		if (pthread_create(&thread, NULL, work_forever, &workers[i]))
			_exit(EXIT_FAILURE);
	/* So that every round makes progress, however busy the machine is. */
	while (__atomic_load_n(&workers->promised, __ATOMIC_ACQUIRE) <= workers->copy.count)
		usleep(100);
	usleep(delay_us);
	raise(SIGKILL);
}

LOOP_TEST(grown_logs_survive_sigkill, 0, DEVICE_COUNT)
{
	uint64_t state = _i, rolled_back = 0;

	workers = share_with_children(KILL_THREADS * sizeof(*workers));
	assert_ok(NearPM_init_device("cpu"));
	heap = create_growing_heap(6 << 20, KILL_THREADS);
	for (int i = 0; i < KILL_THREADS; i++) {
		workers[i].copy.seed = i;
		workers[i].office = nearpm_root(heap, KILL_THREADS * sizeof(struct office)) +
				    i * sizeof(struct office);
	}
	for (unsigned int round = 0; round < scaled(20) || !rolled_back; round++) {
		unsigned int delay_us = workload_random(&state) % 3000;
		int status, objects = 1;

		assert_ok(nearpm_pool_close(heap));
		if (!fork())
			work_until_killed(devices[_i], delay_us);
		ck_assert(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
		open_pool();
		for (struct worker *worker = workers; worker < workers + KILL_THREADS; worker++) {
			int found = office_check(worker->office, &worker->copy);

			ck_assert(found >= 0 && worker->copy.count - worker->promised <= 1);
			worker->promised = worker->copy.count;
			objects += found;
		}
		ck_assert_int_eq(objects, objects_in(heap));
		rolled_back += info_of(heap).rolled_back;
	}
}
