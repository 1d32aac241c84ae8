// SPDX-License-Identifier: MIT
/* Threads that are cancelled or exit, in both libraries, and the end of their process. */
#include <sys/wait.h>

#include "gpm/gpm_fixture.h"

#define RANGE 200000

/* ThreadSanitizer has a thread of its own, which keeps any process alive. */
#ifdef __SANITIZE_THREAD__
#define PROCESS_CAN_END false
#else
#define PROCESS_CAN_END true
#endif

static int pool;
static char element[RANGE];
static unsigned int arrivals;

struct job {
	int (*work)(void);
	int result;
};

static void *work_while_cancelled(void *argument)
{
	struct job *job = argument;

	pthread_cancel(pthread_self());
	job->result = job->work();
	pthread_testcancel();
	return NULL;
}

/* The work must reach its end, and the request must survive it. No ck_assert(): that writes. */
static void assert_completes(int (*work)(void))
{
	struct job job = { work, -EINPROGRESS };
	void *fate;

	ck_assert_int_eq(pthread_join(start_thread(work_while_cancelled, &job), &fate), 0);
	ck_assert_int_eq(job.result, 0);
	ck_assert_ptr_eq(fate, PTHREAD_CANCELED);
}

static int fill(int byte)
{
	char *data = nearpm_pool_data(pool, NULL);
	int err = NearPM_undolog_create(pool, 0, data, RANGE);

	if (err)
		return err;
	memset(data, byte, RANGE);
	return NearPM_commit_log(pool, 0);
}

static int fill_and_abort(void)
{
	char *data = nearpm_pool_data(pool, NULL);

	return fill(1) ?: NearPM_undolog_create(pool, 0, data, RANGE) ?: nearpm_abort_log(pool, 0);
}

LOOP_TEST(cancelled_transaction_completes, 0, 2 * DEVICE_COUNT)
{
	/* With msync, and with only the sleep of one who waits for a unit. */
	setenv("PMEM_IS_PMEM_FORCE", _i % 2 ? "1" : "0", 1);
	pool = create_pool(devices[_i / 2]);
	assert_completes(fill_and_abort);
	assert_filled(pool, 0, RANGE, 1);
	assert_ok(fill(2));
	assert_filled(reopen_pool(pool), 0, RANGE, 2);
}

static int live_a_pools_life(void)
{
	pool = NearPM_init_device(devices[1]) ?: nearpm_heap_create(POOL, 8 << 20, NULL);
	if (pool < 0 || nearpm_pool_open(POOL) != -EBUSY)
		return -1;
	return nearpm_pool_close(pool) || nearpm_pool_open(POOL) != pool ||
	       nearpm_pool_close(pool) || NearPM_init_device("cpu");
}

static void insert_after_a_sleep(void *log)
{
	usleep(1);
	gpmlog_insert(log, "four", 4, GPMLOG_OWN);
}

static int live_a_logs_life(void)
{
	gpmlog *log = gpmlog_create_hcl(FILE_NAME, 4096, 4, 2);

	return !log || gpm_persist_begin() || gpm_launch(insert_after_a_sleep, log, 4, 2) ||
	       gpm_persist_end() || gpmlog_size(log, 7) != 4 || gpmlog_clear_all(log) ||
	       gpmlog_close(log);
}

static int live_a_checkpoints_life(void)
{
	gpmcp *cp = gpmcp_create(FILE_NAME, RANGE, 1, 1);

	return !cp || NearPM_init_device(devices[1]) || gpmcp_register(cp, element, RANGE, 0) ||
	       gpmcp_set_offload(cp, 0, GPMCP_OFFLOAD_ALWAYS) || gpmcp_checkpoint(cp, 0) ||
	       gpmcp_restore(cp, 0) || gpmcp_close(cp);
}

static int live_a_mappings_life(void)
{
	size_t size = 4096;
	char *bytes = gpm_map(FILE_NAME, &size, true);

	return !bytes || gpm_persist(bytes, size) || gpm_unmap(bytes, size);
}

static int (*const lives[])(void) = { live_a_pools_life, live_a_logs_life, live_a_checkpoints_life,
				      live_a_mappings_life };

LOOP_TEST(cancelled_calls_complete, 0, ARRAY_SIZE(lives))
{
	setenv("PMEM_IS_PMEM_FORCE", "0", 1);
	assert_completes(lives[_i]);
}

static void exit_thread(void *unused)
{
	__atomic_fetch_add(&arrivals, 1, __ATOMIC_RELAXED);
	pthread_exit(unused);
}

static void *launch_and_exit(void *unused)
{
	gpm_launch(exit_thread, NULL, 1000, 1);
	return unused;
}

static int count_threads(void)
{
	FILE *status = fopen("/proc/self/status", "r");
	char line[256];
	int count = 0;

	ck_assert_ptr_nonnull(status);
	while (fgets(line, sizeof(line), status))
		sscanf(line, "Threads: %d", &count);
	fclose(status);
	return count;
}

/* The kernel counts a thread for a moment after it has been joined. */
static void assert_threads_fall_to(int count)
{
	for (int tries = 0; tries < 2000 && count_threads() > count; tries++)
		usleep(10000);
	ck_assert_int_le(count_threads(), count);
}

static void *do_nothing(void *unused)
{
	return unused;
}

/* A sanitizer may start one of its own along with the first. */
static int threads_at_rest(void)
{
	run_thread(do_nothing, NULL);
	usleep(20000);
	return count_threads();
}

static pthread_t launcher;

/* Each worker takes one block, and the launcher outlasts the other. */
static void exit_unless_launcher(void *unused)
{
	if (!pthread_equal(pthread_self(), launcher))
		exit_thread(unused);
	while (!__atomic_load_n(&arrivals, __ATOMIC_RELAXED))
		sched_yield();
}

TEST(kernel_that_exits_is_noticed)
{
	int before = threads_at_rest();
	cpu_set_t cpus;

	run_thread(launch_and_exit, NULL);
	ck_assert_uint_ge(arrivals, 1);
	assert_threads_fall_to(before);

	/* With one CPU the launcher is the only worker. */
	ck_assert_int_eq(sched_getaffinity(0, sizeof(cpus), &cpus), 0);
	arrivals = 0;
	launcher = pthread_self();
	if (CPU_COUNT(&cpus) > 1)
		assert_fails(gpm_launch(exit_unless_launcher, NULL, 2, 1), ECANCELED, "ended");
}

static void *open_pool_and_copier(void *device)
{
	static gpmcp *cp;

	pool = create_pool(device);
	cp = opened(gpmcp_create(FILE_NAME, RANGE, 1, 1));
	assert_ok(gpmcp_register(cp, element, RANGE, 0));
	assert_ok(gpmcp_set_offload(cp, 0, GPMCP_OFFLOAD_ALWAYS));
	assert_ok(gpmcp_checkpoint(cp, 0));
	return NULL;
}

static void *commit_without_waiting(void *byte)
{
	log_and_fill(pool, 0, 0, RANGE, *(int *)byte);
	assert_ok(nearpm_commit_log_async(pool, 0));
	return NULL;
}

LOOP_TEST(units_come_and_go_with_their_users, 1, DEVICE_COUNT)
{
	int before = threads_at_rest();

	run_thread(open_pool_and_copier, devices[_i]);
	for (int byte = 1; byte <= 20; byte++) {
		assert_threads_fall_to(before);
		run_thread(commit_without_waiting, &byte);
	}
	assert_filled(reopen_pool(pool), 0, RANGE, 20);
}

/* The main thread holds the lock until it dies. GCC 14's ASan cannot join that thread. */
static void *outlive(void *lock)
{
	if (pthread_mutex_lock(lock) != EOWNERDEAD)
		_exit(EXIT_FAILURE);
	if (fill(2) || nearpm_pool_create("second", POOL_SIZE, NULL) < 0)
		_exit(EXIT_FAILURE);
	return NULL;
}

/* Ahead of the leak check, which would miss what the main thread's stack had held. */
static void end_at_once(void)
{
	_exit(EXIT_SUCCESS);
}

LOOP_TEST(process_ends_with_its_last_thread, 0, PROCESS_CAN_END ? DEVICE_COUNT : 0)
{
	static pthread_mutexattr_t robust;
	static pthread_mutex_t lock;
	static pthread_t other;
	pid_t child = fork(), ended = 0;
	int status = -1;

	if (!child) {
		open_pool_and_copier(devices[_i]);
		atexit(end_at_once);
		pthread_mutexattr_init(&robust);
		pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
		pthread_mutex_init(&lock, &robust);
		pthread_mutex_lock(&lock);
		pthread_create(&other, NULL, outlive, &lock);
		pthread_exit(NULL);
	}
	for (int tries = 0; tries < 2000 && !ended; tries++, usleep(10000))
		ended = waitpid(child, &status, WNOHANG);
	if (!ended)
		kill(child, SIGKILL);
	ck_assert_int_eq(status, 0);
	assert_filled(open_pool(), 0, RANGE, 2);
}
