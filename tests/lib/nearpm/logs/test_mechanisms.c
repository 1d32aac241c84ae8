// SPDX-License-Identifier: MIT
/* Redo logging, checkpoints, shadow paging and the asynchronous calls, on each device. */
#include <sched.h>

#include "../../fixture.h"
#include "../workload.h"

static int add_redo(int pool, size_t offset, size_t size, int byte)
{
	static char bytes[LOG_SIZE];

	memset(bytes, byte, size);
	return nearpm_redolog_add(pool, 0, (char *)nearpm_pool_data(pool, NULL) + offset, bytes,
				  size);
}

static int apply(int pool)
{
	size_t size;
	const void *log = nearpm_redolog_get(pool, 0, &size);

	return NearPM_applylog(pool, 0, log, size);
}

LOOP_TEST(redo_changes_nothing_until_it_is_applied, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);

	assert_ok(add_redo(pool, 5, 70000, 1));
	assert_filled(pool, 0, 70005, 0);
	pool = reopen_pool(pool);
	assert_filled(pool, 0, 70005, 0);

	assert_ok(add_redo(pool, 5, 70000, 1));
	assert_ok(add_redo(pool, 4000, 200, 2));
	assert_ok(apply(pool));
	assert_filled(pool, 4000, 200, 2);
	assert_fails(nearpm_abort_log(pool, 0), EINVAL, "only be committed");
	assert_fails(add_redo(pool, 0, 1, 3), EINVAL, "has been applied");

	/* As if the copies had been in flight at the crash. */
	memset(nearpm_pool_data(pool, NULL), 0, 70005);
	pool = reopen_pool(pool);
	ck_assert_uint_eq(info_of(pool).replayed, 1);
	assert_filled(pool, 5, 3995, 1);
	assert_filled(pool, 4000, 200, 2);
	assert_filled(pool, 4200, 65805, 1);
}

LOOP_TEST(redo_mistakes_are_named, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);
	char *data = nearpm_pool_data(pool, NULL);

	assert_fails(add_redo(pool, DATA_SIZE, 1, 1), ERANGE, "outside");
	assert_fails(add_redo(pool, 0, LOG_SIZE, 1), ENOSPC, "log_size");
	assert_fails(nearpm_redolog_add(pool, 0, data, NULL, 1), EINVAL, "NULL");
	while (!add_redo(pool, 0, 28, 1))
		;
	assert_fails(NearPM_applylog(pool, 0, data, 64), EINVAL, "nearpm_redolog_get");
	assert_fails(NearPM_undolog_create(pool, 0, data, 1), EINVAL, "holds a redo log");
	assert_ok(NearPM_commit_log(pool, 0));
	assert_filled(reopen_pool(pool), 0, 28, 1);
}

static uint64_t epoch_of(int pool)
{
	uint64_t epoch;

	assert_ok(nearpm_ckpoint_epoch(pool, 0, &epoch));
	return epoch;
}

static void checkpoint_and_fill(int pool, size_t offset, size_t size, int byte)
{
	char *data = nearpm_pool_data(pool, NULL);

	assert_ok(NearPM_ckpoint_create(pool, 0, data + offset, size));
	memset(data + offset, byte, size);
}

LOOP_TEST(checkpoint_goes_back_to_the_last_epoch, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);

	checkpoint_and_fill(pool, 0, 8192, 1);
	assert_ok(nearpm_ckpoint_end(pool, 0));
	assert_ok(nearpm_ckpoint_end(pool, 0));
	/* Far more than the log holds, so each range must be saved only once. */
	for (int i = 0; i < 1000; i++) {
		checkpoint_and_fill(pool, 4096, 4096, i);
		checkpoint_and_fill(pool, 4096 + i, 1000, i);
	}
	assert_ok(nearpm_ckpoint_restore(pool, 0));
	assert_filled(pool, 0, 8192, 1);

	checkpoint_and_fill(pool, 4096, 100, 2);
	checkpoint_and_fill(pool, 4096, 101, 3);
	pool = reopen_pool(pool);
	assert_filled(pool, 0, 8192, 1);
	ck_assert_uint_eq(epoch_of(pool), 2);
}

static char *page_of(int pool, int thread_id, size_t page)
{
	return nearpm_shadow_ptr(pool, thread_id,
				 (char *)nearpm_pool_data(pool, NULL) + page * 4096);
}

LOOP_TEST(shadows_switch_together, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);
	char *data = nearpm_pool_data(pool, NULL);

	assert_ok(NearPM_shadowcpy(pool, 0, data + 4095, 2));
	*page_of(pool, 0, 0) = *page_of(pool, 0, 1) = 1;
	ck_assert(!*page_of(pool, 1, 0) && !*page_of(pool, 1, 1));
	assert_ok(NearPM_commit_log(pool, 0));
	ck_assert(*page_of(pool, 1, 0) && *page_of(pool, 1, 1));

	/* A page that has moved can still be logged, where it now is. */
	assert_ok(NearPM_undolog_create(pool, 1, page_of(pool, 1, 1), 4096));
	*page_of(pool, 1, 1) = 2;
	assert_ok(NearPM_shadowcpy(pool, 0, data, 4096));
	ck_assert_int_eq(++*page_of(pool, 0, 0), 2);
	pool = reopen_pool(pool);
	ck_assert(*page_of(pool, 0, 0) == 1 && *page_of(pool, 0, 1) == 1);
}

LOOP_TEST(shadow_mistakes_are_named, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);
	char *data = nearpm_pool_data(pool, NULL);

	assert_fails(NearPM_shadowcpy(pool, 0, data, SHADOW_PAGES * 4096 + 1), ENOSPC,
		     "shadow_pages");
	assert_fails(NearPM_shadowcpy(pool, 0, data + DATA_SIZE, 1), ERANGE, "outside");
	assert_ok(NearPM_shadowcpy(pool, 0, data, SHADOW_PAGES * 4096));
	assert_ok(NearPM_shadowcpy(pool, 0, data, 1));
	assert_fails(NearPM_shadowcpy(pool, 1, data + 2048, 1), EBUSY, "another log");
	assert_fails(NearPM_shadowcpy(pool, 0, page_of(pool, 0, 0), 1), ERANGE, "name a page");
	assert_ok(NearPM_commit_log(pool, 0));

	/* The page table lies just before the data. */
	for (uint64_t *word = (uint64_t *)data - 512; word < (uint64_t *)data; word++)
		*word ^= !!*word;
	ck_assert_ptr_null(page_of(pool, 0, 0));
	assert_fails(NearPM_shadowcpy(pool, 1, data, 1), EUCLEAN, "damaged");
}

LOOP_TEST(close_finishes_an_asynchronous_commit, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);

	log_and_fill(pool, 0, 0, 200000, 1);
	assert_ok(nearpm_commit_log_async(pool, 0));
	assert_filled(reopen_pool(pool), 0, 200000, 1);
}

LOOP_TEST(random_commits_aborts_and_reopens, 0, MECHANISMS *DEVICE_COUNT)
{
	struct workload copy = {
		.seed = _i, .size = DATA_SIZE, .max_range = 20000, .mechanism = _i / DEVICE_COUNT
	};
	struct workload work = copy;
	uint64_t state = _i;

	copy.region = calloc(1, DATA_SIZE);
	work.pool = create_pool(devices[_i % DEVICE_COUNT]);
	work.region = nearpm_pool_data(work.pool, NULL);
	for (uint64_t step = 0, committed = 0; step < scaled(200); step++) {
		uint64_t choice = workload_random(&state) % 4;

		assert_ok(workload_update(&work));
		if (choice == 0) {
			assert_ok(nearpm_abort_log(work.pool, 0));
		} else if (choice == 1) {
			work.region = nearpm_pool_data(reopen_pool(work.pool), NULL);
		} else {
			assert_ok(workload_commit(&work, step));
			committed++;
		}
		ck_assert(workload_matches(&copy, &work, committed));
		ck_assert_uint_eq(workload_count(&copy), committed);
	}
	free(copy.region);
}

#define THREADS 40 /* more than one device's FIFO holds */
#define THREAD_REGION 16384

static void *transact_and_abort(void *argument)
{
	const struct workload *work = argument;

	for (unsigned int i = 0; i < scaled(30); i++)
		if (workload_transact(work) || workload_update(work) ||
		    nearpm_abort_log(work->pool, work->thread_id))
			break;
	return NULL;
}

static void use_one_cpu(void)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	ck_assert_int_eq(sched_setaffinity(0, sizeof(one), &one), 0);
}

LOOP_TEST(threads_use_every_mechanism_at_once, 0, DEVICE_COUNT + 1)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_count = THREADS,
					       .shadow_pages = 4 };
	struct workload works[THREADS];
	pthread_t threads[THREADS];
	char *data;
	int pool;

	if (_i == DEVICE_COUNT)
		use_one_cpu();
	assert_ok(NearPM_init_device(devices[_i == DEVICE_COUNT ? 1 : _i]));
	pool = nearpm_pool_create(POOL, 8 << 20, &opts);
	assert_ok(pool);
	data = nearpm_pool_data(pool, NULL);
	for (int i = 0; i < THREADS; i++) {
		works[i] = (struct workload){
			i, THREAD_REGION, 8000, pool, i, data + i * THREAD_REGION, i % MECHANISMS
		};
		threads[i] = start_thread(transact_and_abort, &works[i]);
	}
	for (int i = 0; i < THREADS; i++) {
		uint64_t region[THREAD_REGION / 8] = { 0 };
		const struct workload copy = { i, THREAD_REGION, 8000, .region = (char *)region };

		pthread_join(threads[i], NULL);
		ck_assert(workload_matches(&copy, &works[i], scaled(30)));
	}
}
