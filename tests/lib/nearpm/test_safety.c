// SPDX-License-Identifier: MIT
/* Pools that go away under a call, processes that do, and bad options. */
#include <signal.h>
#include <sys/mman.h>

#include "../fixture.h"

LOOP_TEST(truncated_pool_gives_an_error, 0, 2 * DEVICE_COUNT)
{
	int pool = create_pool(devices[_i / 2]);
	const char *data = nearpm_pool_data(pool, NULL);

	ck_assert_int_eq(truncate(POOL, 8192), 0);
	assert_fails(NearPM_undolog_create(pool, 0, data, _i % 2 ? 8 : 20000), EFAULT, "truncated");
	assert_fails(NearPM_commit_log(pool, 1), EIO, "open it again");
	assert_ok(nearpm_pool_close(pool));
	assert_fails(nearpm_pool_open(POOL), EUCLEAN, "truncated");
}

LOOP_TEST(unmapped_pool_gives_an_error_and_keeps_its_log, 0, DEVICE_COUNT)
{
	int pool = create_pool(devices[_i]);
	char *data = nearpm_pool_data(pool, NULL);

	log_and_fill(pool, 0, 0, 20000, 1);
	/* Not munmap(), or something else could move in. */
	ck_assert_int_eq(mprotect(data + 16384, 8192, PROT_NONE), 0);
	assert_fails(NearPM_undolog_create(pool, 0, data + 20000, 4000), EFAULT, "unmapped");
	assert_fails(NearPM_commit_log(pool, 0), EIO, "open it again");
	assert_filled(reopen_pool(pool), 0, 24000, 0);
}

static void exit_with_42(int number __always_unused)
{
	_exit(42);
}

LOOP_TEST(other_faults_reach_the_program, 0, 2)
{
	int status;

	if (!fork()) {
		volatile char *data;

		signal(SIGBUS, _i ? exit_with_42 : SIG_DFL);
		data = nearpm_pool_data(create_pool("cpu"), NULL);
		_exit(truncate(POOL, 0) ?: *data);
	}
	status = wait_for_child();
	ck_assert(_i ? WEXITSTATUS(status) == 42 : WTERMSIG(status) == SIGBUS);
}

LOOP_TEST(exit_with_commands_in_flight, 0, DEVICE_COUNT)
{
	if (!fork()) {
		int pool = create_pool(devices[_i]);

		log_and_fill(pool, 0, 0, 100, 1);
		assert_ok(
			nearpm_undolog_create_async(pool, 0, nearpm_pool_data(pool, NULL), 200000));
		_exit(EXIT_SUCCESS);
	}
	ck_assert_int_eq(wait_for_child(), 0);
	assert_filled(open_pool(), 0, 200000, 0);
}

/* Only the module's device has a descriptor. Without it, calls may fail but must not stray. */
LOOP_TEST(descriptors_may_be_closed_and_reused, 0, DEVICE_COUNT)
{
	int first = dup(STDERR_FILENO), pool, err;

	close(first);
	pool = create_pool(devices[_i]);
	log_and_fill(pool, 0, 0, 20000, 1);
	for (int fd = first; fd < first + 8; fd++)
		ck_assert_int_eq(dup2(STDERR_FILENO, fd), fd);
	usleep(10000);
	err = NearPM_commit_log(pool, 0);
	ck_assert_msg(!err || err == -EBADF, "%s", nearpm_errormsg());

	pool = reopen_pool(pool);
	assert_filled(pool, 0, 20000, err ? *(char *)nearpm_pool_data(pool, NULL) : 1);
	log_and_fill(pool, 0, 0, 20000, 2);
	assert_ok(NearPM_commit_log(pool, 0));
	for (int fd = first; fd < first + 8; fd++)
		ck_assert_int_eq(close(fd), 0);
}

TEST(bad_device_options_are_named)
{
	assert_fails(NearPM_init_device("embedded,devices=9"), EINVAL, "from 1 to 8");
	assert_fails(NearPM_init_device("embedded,units=x"), EINVAL, "units");
	assert_fails(NearPM_init_device("embedded,interleave=12K"), EINVAL, "power of two");
	assert_fails(NearPM_init_device("embedded,sync=maybe"), EINVAL, "delayed or polled");
	assert_fails(NearPM_init_device("cpu,fast"), EINVAL, "unknown device option \"fast\"");
	assert_ok(NearPM_init_device("Embedded, Devices=3,,INTERLEAVE=64k,sync=Polled\r\n"));
	setenv("NEARPM_OPTIONS", "fifo=0", 1);
	assert_fails(NearPM_init_device("embedded"), EINVAL, "fifo");
}
