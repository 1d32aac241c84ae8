// SPDX-License-Identifier: MIT
/* Undo logging through the public calls, on each device. */
#include <time.h>

#include "../../fixture.h"

/* Around a line, the limit for the calling thread, a unit's buffer and a command. */
static const size_t edge_sizes[] = { 1,	   28,	 29,   64,    1024,  1025,
				     4060, 4061, 4064, 65536, 65537, 200000 };

LOOP_TEST(commit_keeps_and_reopening_undoes, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);

	for (size_t i = 0; i < ARRAY_SIZE(edge_sizes); i++) {
		log_and_fill(pool, 0, 3, edge_sizes[i], i + 1);
		assert_ok(NearPM_commit_log(pool, 0));
		log_and_fill(pool, 0, 3, edge_sizes[i], 0xff);
		pool = reopen_pool(pool);
		ck_assert_uint_eq(info_of(pool).rolled_back, 1);
		assert_filled(pool, 0, 3, 0);
		assert_filled(pool, 3, edge_sizes[i], i + 1);
		assert_filled(pool, 3 + edge_sizes[i], 64, 0);
	}
	ck_assert_uint_eq(info_of(reopen_pool(pool)).rolled_back, 0);
}

LOOP_TEST(logs_are_independent, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);

	log_and_fill(pool, 0, 0, 5000, 1);
	log_and_fill(pool, 1, 5000, 5000, 2);
	assert_ok(NearPM_commit_log(pool, 1));
	pool = reopen_pool(pool);
	assert_filled(pool, 0, 5000, 0);
	assert_filled(pool, 5000, 5000, 2);
}

LOOP_TEST(bad_arguments_are_named, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);
	char *data = nearpm_pool_data(pool, NULL);

	assert_fails(NearPM_undolog_create(pool, 0, data - 1, 2), ERANGE, "outside");
	assert_fails(NearPM_undolog_create(pool, 0, data + DATA_SIZE - 1, 2), ERANGE, "outside");
	assert_fails(NearPM_undolog_create(pool, 0, data + 8, SIZE_MAX), ERANGE, "outside");
	assert_fails(NearPM_undolog_create(pool, 0, NULL, 8), ERANGE, "outside");
	assert_fails(NearPM_undolog_create(pool, -1, data, 8), EINVAL, "thread_id -1");
	assert_fails(NearPM_commit_log(pool, LOG_COUNT), EINVAL, "2 logs");
	assert_fails(NearPM_commit_log(0, 0), EBADF, "not open");
	assert_fails(nearpm_abort_log(-1, 0), EBADF, "not open");

	assert_ok(NearPM_undolog_create(pool, 0, data, 0));
	log_and_fill(pool, 0, DATA_SIZE - 1, 1, 7);
	assert_ok(NearPM_commit_log(pool, 0));
	assert_filled(reopen_pool(pool), DATA_SIZE - 1, 1, 7);
}

LOOP_TEST(full_log_keeps_its_transaction, 0, DEVICE_COUNT)
{
	const size_t payload = 4096 - 36;
	int pool = create_pool(devices[_i]);
	const char *data = nearpm_pool_data(pool, NULL);

	assert_fails(NearPM_undolog_create(pool, 0, data, LOG_SIZE), ENOSPC, "log_size");
	for (size_t i = 0; i < LOG_SIZE / 4096; i++)
		log_and_fill(pool, 0, i * 4096, payload, 9);
	assert_fails(NearPM_undolog_create(pool, 0, data, 1), ENOSPC, "full");
	assert_filled(reopen_pool(pool), 0, DATA_SIZE, 0);
}

TEST(large_ranges_go_to_units)
{
	int pool = create_pool(devices[1]);

	log_and_fill(pool, 0, 0, 64, 1);
	assert_ok(NearPM_commit_log(pool, 0));
	ck_assert_uint_eq(info_of(pool).unit_commands, 0);
	log_and_fill(pool, 0, 0, 4096, 1);
	assert_ok(NearPM_commit_log(pool, 0));
	ck_assert_uint_eq(info_of(pool).unit_commands, 3);
}

TEST(idle_unit_uses_no_cpu)
{
	int pool = create_pool(devices[1]);
	clock_t before;

	log_and_fill(pool, 0, 0, 8192, 1);
	before = clock();
	usleep(300000);
	ck_assert_int_lt(clock() - before, CLOCKS_PER_SEC / 50);
	assert_ok(NearPM_commit_log(pool, 0));
}

static size_t count_in_pool_file(char byte)
{
	size_t size, count = 0;
	char *bytes = read_file(POOL, &size);

	for (size_t i = 0; i < size; i += 4096)
		count += bytes[i + 2048] == byte ? 4096 : 0;
	free(bytes);
	return count;
}

/* These units run one command in four as it is posted, and the others when the caller waits. */
TEST(posting_a_large_range_does_not_wait)
{
	const size_t size = 8 << 20;
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = 9 << 20, .log_count = 1 };
	char *data;
	int pool;

	assert_ok(NearPM_init_device("embedded,schedule=1"));
	assert_ok(pool = nearpm_pool_create(POOL, 20 << 20, &opts));
	data = memset(nearpm_pool_data(pool, NULL), 0x5a, size);
	assert_ok(nearpm_ckpoint_create_async(pool, 0, data, size));
	ck_assert_uint_lt(count_in_pool_file(0x5a), size + size / 2);
	assert_ok(nearpm_wait(pool, 0));
	ck_assert_uint_gt(count_in_pool_file(0x5a), size + size / 10 * 9);
}
