// SPDX-License-Identifier: MIT
/* Choosing a device, and creating, opening and closing pools. */
#include <sys/resource.h>

#include "../fixture.h"

TEST(device_is_chosen_by_name)
{
	ck_assert_ptr_null(nearpm_device_name());
	assert_fails(NearPM_init_device("gpu"), ENODEV, "unknown device \"gpu\"");
	assert_fails(NearPM_init_device("./missing"), ENOENT, "load nvdc.ko");
	write_file("plain", "x", 1);
	assert_fails(NearPM_init_device("./plain"), ENODEV, "not a NearPM device");

	setenv("NEARPM_DEVICE", "CPU", 1);
	assert_ok(nearpm_pool_create(POOL, POOL_SIZE, NULL));
	ck_assert_str_eq(nearpm_device_name(), "CPU");
	assert_fails(NearPM_init_device("embedded"), EBUSY, "close every pool");
}

TEST(new_pool_is_zeroed_and_keeps_its_id)
{
	int pool = create_pool("cpu");
	size_t size;

	ck_assert_uint_eq((uintptr_t)nearpm_pool_data(pool, &size) % 4096, 0);
	ck_assert_uint_eq(size, DATA_SIZE);
	assert_filled(pool, 0, size, 0);
	ck_assert_int_eq(reopen_pool(pool), pool);

	assert_ok(nearpm_pool_close(pool));
	assert_fails(nearpm_pool_close(pool), EBADF, "not open");
	ck_assert_ptr_null(nearpm_pool_data(pool, &size));
	ck_assert_uint_eq(size, 0);
}

static int create_with(struct nearpm_pool_opts opts)
{
	opts.struct_size = sizeof(opts);
	return nearpm_pool_create(POOL, POOL_SIZE, &opts);
}

TEST(refused_create_leaves_no_file)
{
	const struct nearpm_pool_opts unsized = { 0 };

	assert_ok(NearPM_init_device("cpu"));
	assert_fails(nearpm_pool_create(NULL, POOL_SIZE, NULL), EINVAL, "NULL");
	assert_fails(nearpm_pool_create(POOL, 4096, NULL), EINVAL, "too small");
	assert_fails(nearpm_pool_create(POOL, SIZE_MAX, NULL), EFBIG, "16 TiB");
	assert_fails(nearpm_pool_create(POOL, POOL_SIZE, &unsized), EINVAL, "struct_size");
	assert_fails(create_with((struct nearpm_pool_opts){ .log_size = 100 }), EINVAL, "log_size");
	assert_fails(create_with((struct nearpm_pool_opts){ .log_count = 1025 }), EINVAL, "1024");
	assert_fails(create_with((struct nearpm_pool_opts){ .shadow_pages = SIZE_MAX }), EINVAL,
		     "shadow_pages");
	assert_fails(create_with((struct nearpm_pool_opts){ .id = -1 }), EINVAL, "negative");
	ck_assert_int_eq(access(POOL, F_OK), -1);
}

TEST(create_never_overwrites)
{
	write_file(POOL, "mine", 4);
	assert_ok(NearPM_init_device("cpu"));
	assert_fails(nearpm_pool_create(POOL, POOL_SIZE, NULL), EEXIST, POOL);
	assert_file_holds(POOL, "mine", 4);
}

TEST(open_pool_and_its_copy_are_refused)
{
	int pool = create_pool("cpu");
	size_t size;
	char *bytes;

	log_and_fill(pool, 0, 0, 8, 1);
	assert_fails(nearpm_pool_open(POOL), EBUSY, "already open");
	assert_filled(pool, 0, 8, 1);

	bytes = read_file(POOL, &size);
	write_file("copy", bytes, size);
	free(bytes);
	assert_fails(nearpm_pool_open("copy"), EEXIST, "has id");
}

static bool child_starts_afresh(int parents_pool)
{
	int pool;

	if (NearPM_commit_log(parents_pool, 0) != -EBADF || nearpm_pool_open(POOL) != -EBUSY)
		return false;
	pool = nearpm_pool_create("child", POOL_SIZE, NULL);
	return pool > 0 && !NearPM_undolog_create(pool, 0, nearpm_pool_data(pool, NULL), 4096) &&
	       !NearPM_commit_log(pool, 0);
}

LOOP_TEST(child_inherits_no_pool, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);

	log_and_fill(pool, 0, 0, 4096, 1);
	if (!fork())
		_exit(child_starts_afresh(pool) ? EXIT_SUCCESS : EXIT_FAILURE);
	ck_assert_int_eq(wait_for_child(), 0);
	assert_ok(NearPM_commit_log(pool, 0));
	assert_filled(reopen_pool(pool), 0, 4096, 1);
}

/* The ids all select one slot of the library's table. */
TEST(more_pools_than_descriptors)
{
	struct nearpm_pool_opts opts = { .struct_size = sizeof(opts), .log_count = 1 };
	const struct rlimit few = { 64, 64 };
	const int count = 200;
	char path[16];

	ck_assert_int_eq(setrlimit(RLIMIT_NOFILE, &few), 0);
	assert_ok(NearPM_init_device("embedded"));
	for (int i = 1; i <= count; i++) {
		opts.id = i << 16;
		snprintf(path, sizeof(path), "%d", i);
		ck_assert_int_eq(nearpm_pool_create(path, 32768, &opts), opts.id);
		log_and_fill(opts.id, 0, 0, 2000, i);
	}
	for (int i = 1; i <= count; i++) {
		assert_filled(i << 16, 0, 2000, i);
		assert_ok(nearpm_pool_close(i << 16));
	}
}
