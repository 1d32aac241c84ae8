// SPDX-License-Identifier: MIT
/*
 * No call gets slower as a transaction or a heap grows. A job of 40 times the calls may take
 * five times the CPU for each, where quadratic time would take 40.
 */
#include <time.h>

#include "heap/heap_fixture.h"

#define SMALL 500
#define LARGE (40 * SMALL)

enum order {
	FORWARD,
	BACKWARD,
	SCATTERED,
	ORDERS
};

static enum order order;
static int pool, calls;
static char *data;
static nearpm_oid oids[LARGE];

/* Not an assertion each time, which would take longer than the call. */
static void must(int result)
{
	if (result < 0)
		ck_abort_msg("%s", nearpm_errormsg());
}

static size_t nth(size_t i)
{
	return order == FORWARD ? i : order == BACKWARD ? calls - 1 - i : i * 7919 % calls;
}

static void post_ranges(void)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), 2 << 20, .log_count = 1 };

	must(pool = nearpm_pool_create(POOL, 8 << 20, &opts));
	data = nearpm_pool_data(pool, NULL);
	for (int i = 0; i < calls; i++)
		must(nearpm_undolog_create_async(pool, 0, data + 64 * i, 8));
}

static void wait_for_range(int i)
{
	must(nearpm_wait_range(pool, 0, data + 64 * nth(i), 8));
}

static void wait_for_no_range(int i)
{
	must(nearpm_wait_range(pool, 0, data + 64 * nth(i) + 8, 8));
}

static void allocate_in_transaction(void)
{
	pool = create_growing_heap(8 << 20, 1);
	must(nearpm_tx_begin(pool));
	for (int i = 0; i < calls; i++)
		must((oids[i] = nearpm_tx_alloc(32)) ? 0 : -1);
}

static void allocate_before_transaction(void)
{
	allocate_in_transaction();
	must(nearpm_tx_commit() ?: nearpm_tx_begin(pool));
}

static void free_object(int i)
{
	must(nearpm_tx_free(oids[nth(i)]));
}

static void save_object(int i)
{
	must(nearpm_tx_add_range(oids[nth(i)], 8));
}

static void begin_on_root(void)
{
	pool = create_growing_heap(16 << 20, 1);
	oids[0] = nearpm_root(pool, 256 * calls);
	must(nearpm_tx_begin(pool));
}

static void save_ever_more(int i)
{
	must(nearpm_tx_add_range(oids[0], 256 * (nth(i) + 1)));
}

/* Full, but for one block in each slab; or every other slab is empty. */
static void fill_with_slabs(bool holes)
{
	int count = 0;

	pool = create_growing_heap((calls / 15 + 2) * UNIT, 1);
	while (!nearpm_alloc(pool, &oids[count], 1024) && ++count < calls)
		;
	for (int i = 0; i < count; i++)
		if (holes ? i / 15 % 2 : i % 15 == 0)
			must(nearpm_free(&oids[i]));
}

static void leave_small_holes(void)
{
	fill_with_slabs(true);
}

static void leave_room_in_slabs(void)
{
	fill_with_slabs(false);
}

static void ask_for_two_units(int i)
{
	if (!nearpm_alloc(pool, &oids[i], 2 * UNIT) && i > 2)
		ck_abort_msg("the heap should have no such room");
}

static const struct job {
	void (*prepare)(void);
	void (*call)(int i);
} jobs[] = {
	{ post_ranges, wait_for_range },
	{ post_ranges, wait_for_no_range },
	{ allocate_in_transaction, free_object },
	{ allocate_in_transaction, save_object },
	{ allocate_before_transaction, free_object },
	{ allocate_before_transaction, save_object },
	{ begin_on_root, save_ever_more },
	{ leave_small_holes, ask_for_two_units },
	{ leave_room_in_slabs, ask_for_two_units },
};

static double cpu_seconds(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
	return time.tv_sec + time.tv_nsec / 1e9;
}

static double time_per_call(const struct job *job, int count)
{
	double seconds;

	calls = count;
	job->prepare();
	seconds = cpu_seconds();
	for (int i = 0; i < calls; i++)
		job->call(i);
	seconds = cpu_seconds() - seconds;
	must(nearpm_pool_close(pool));
	unlink(POOL);
	return seconds / calls;
}

LOOP_TEST(time_is_linear, 0, ORDERS *ARRAY_SIZE(jobs))
{
	const struct job *job = &jobs[_i / ORDERS];
	double ratio;
	int tries = 3;

	order = _i % ORDERS;
	setenv("PMEM_IS_PMEM_FORCE", "1", 1);
	assert_ok(NearPM_init_device(order == SCATTERED ? "embedded,schedule=1" : "cpu"));
	do
		ratio = time_per_call(job, LARGE) / time_per_call(job, SMALL);
	while (ratio > 5 && --tries);
	ck_assert_msg(tries, "a call takes %.1f times as long in the large job", ratio);
}
