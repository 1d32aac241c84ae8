// SPDX-License-Identifier: MIT
/* See fixture.h. A suite runs from the top of the source tree. */
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "fixture.h"

char devices[DEVICE_COUNT][128] = { "cpu" };

static char scratch[] = "/dev/shm/nearpm-test.XXXXXX";
static char samples[PATH_MAX];

static void name_devices(void)
{
	static const char *const options[DEVICE_COUNT] = {
		[1] = ",offload=1025",
		[2] = ",devices=2,offload=0,threads=3",
		[3] = ",devices=3,units=1,fifo=2,interleave=8K,offload=0,sync=polled",
	};

	for (int i = 1; i < DEVICE_COUNT; i++)
		snprintf(devices[i], sizeof(devices[i]), "%s%s",
			 getenv("NEARPM_TEST_UNITS") ?: "embedded", options[i]);
}

unsigned int scaled(unsigned int rounds)
{
	return rounds * strtoul(getenv("NEARPM_TEST_PERCENT") ?: "100", NULL, 10) / 100;
}

void check_failure(const char *call, int result, int err, const char *words)
{
	ck_assert_msg(result == -err && strstr(nearpm_errormsg(), words),
		      "%s gave %d \"%s\", not %d \"%s\"", call, result, nearpm_errormsg(), -err,
		      words);
}

int create_pool(const char *device)
{
	const struct nearpm_pool_opts opts = {
		.struct_size = sizeof(opts),
		.log_count = LOG_COUNT,
		.log_size = LOG_SIZE,
		.shadow_pages = SHADOW_PAGES,
	};
	int pool;

	assert_ok(NearPM_init_device(device));
	pool = nearpm_pool_create(POOL, POOL_SIZE, &opts);
	assert_ok(pool);
	return pool;
}

int open_pool(void)
{
	int pool = nearpm_pool_open(POOL);

	assert_ok(pool);
	return pool;
}

int reopen_pool(int pool)
{
	assert_ok(nearpm_pool_close(pool));
	return open_pool();
}

struct nearpm_pool_info info_of(int pool)
{
	struct nearpm_pool_info info = { .struct_size = sizeof(info) };

	assert_ok(nearpm_pool_get_info(pool, &info));
	return info;
}

void log_and_fill(int pool, int thread_id, size_t offset, size_t size, int byte)
{
	char *data = nearpm_pool_data(pool, NULL);

	assert_ok(NearPM_undolog_create(pool, thread_id, data + offset, size));
	memset(data + offset, byte, size);
}

void assert_filled(int pool, size_t offset, size_t size, int byte)
{
	const unsigned char *data = nearpm_pool_data(pool, NULL);

	for (size_t i = offset; i < offset + size; i++)
		if (data[i] != byte)
			ck_abort_msg("byte %zu is %#x, not %#x", i, data[i], byte);
}

char *read_file(const char *path, size_t *size)
{
	int fd = open(path, O_RDONLY);
	struct stat status;
	char *bytes;

	ck_assert_msg(fd >= 0, "cannot open %s", path);
	ck_assert_int_eq(fstat(fd, &status), 0);
	*size = status.st_size;
	bytes = malloc(*size + 1);
	ck_assert_int_eq(read(fd, bytes, *size), *size);
	close(fd);
	return bytes;
}

char *read_sample(const char *name, size_t *size)
{
	char path[2 * PATH_MAX];

	ck_assert_msg(samples[0], "run this suite from the top of the source tree");
	snprintf(path, sizeof(path), "%s/%s", samples, name);
	return read_file(path, size);
}

void write_file(const char *path, const void *bytes, size_t size)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);

	ck_assert_int_eq(write(fd, bytes, size), size);
	close(fd);
}

void assert_file_holds(const char *path, const char *expected, size_t expected_size)
{
	size_t size;
	char *bytes = read_file(path, &size);

	ck_assert_uint_eq(size, expected_size);
	ck_assert(!memcmp(bytes, expected, size));
	free(bytes);
}

pthread_t start_thread(void *(*function)(void *argument), void *argument)
{
	pthread_t thread;

	ck_assert_int_eq(pthread_create(&thread, NULL, function, argument), 0);
	return thread;
}

void run_thread(void *(*function)(void *argument), void *argument)
{
	ck_assert_int_eq(pthread_join(start_thread(function, argument), NULL), 0);
}

int wait_for_child(void)
{
	int status;

	ck_assert_int_gt(wait(&status), 0);
	return status;
}

static void enter_new_folder(void)
{
	char folder[PATH_MAX];

	snprintf(folder, sizeof(folder), "%s/XXXXXX", scratch);
	ck_assert_ptr_nonnull(mkdtemp(folder));
	ck_assert_int_eq(chdir(folder), 0);
}

static int remove_one(const char *path, const struct stat *status __always_unused,
		      int type __always_unused, struct FTW *walk __always_unused)
{
	return remove(path);
}

/* A test that fails never reaches a teardown of its own, so files go at the end. */
static void remove_scratch(void)
{
	nftw(scratch, remove_one, 8, FTW_DEPTH | FTW_PHYS);
}

static void prepare_suite(void)
{
	if (!realpath("tests/lib/samples", samples))
		samples[0] = '\0';
	ck_assert_msg(mkdtemp(scratch), "%s: %s", scratch, strerror(errno));
	name_devices();
	unsetenv("NEARPM_DEVICE");
	unsetenv("NEARPM_OPTIONS");
	unsetenv("PMEM_IS_PMEM_FORCE");
}

/* Early, so that a suite's own setup runs in the new folder. */
__attribute__((constructor(101))) static void add_fixtures(void)
{
	tcase_add_unchecked_fixture(all_tests(), prepare_suite, remove_scratch);
	tcase_add_checked_fixture(all_tests(), enter_new_folder, NULL);
	tcase_set_timeout(all_tests(), 300);
}
