// SPDX-License-Identifier: MIT
/* What the recorder counts as a thread's compute time, and as changed. */
#include <time.h>
#include <unistd.h>

#include "../../suite.h"
#include "predict/changes.h"
#include "predict/recorder.h"

#define MS 1e6
#define PAGE 4096

static struct tally tally;
static char pages[2][PAGE] __attribute__((aligned(PAGE)));

static struct tally *claim(void)
{
	return &tally;
}

static void start(void)
{
	static const struct recording recording = { PAPER_SYSTEMS, claim };

	tally = (struct tally){ 0 };
	recorder_start(&recording);
}

AROUND_EACH_TEST(start, recorder_stop)

static double cpu_ns(void)
{
	struct timespec time;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
	return time.tv_sec * 1e9 + time.tv_nsec;
}

static void compute(double ns)
{
	for (const double end = cpu_ns() + ns; cpu_ns() < end;)
		;
}

static void fence(void)
{
	recorder_begin(PM_FENCE, NULL, 0, NULL);
	recorder_end();
}

TEST(only_time_on_a_cpu_between_steps_is_compute)
{
	for (int i = 0; i < 20; i++) {
		recorder_begin(PM_SAVE, pages, 8, NULL);
		fence();
		compute(MS);
		recorder_end();
		compute(MS);
		usleep(2000);
	}
	recorder_catch_up();
	ck_assert_double_eq_tol(tally.compute, 22 * MS, 6 * MS);
	ck_assert_double_eq_tol(tally.seen - tally.compute, 22 * MS, 6 * MS);
	ck_assert_int_eq(tally.steps[PM_SAVE], 20);
	ck_assert_int_eq(tally.steps[PM_FENCE], 0);
}

TEST(the_recorders_own_time_is_left_out)
{
	for (int i = 0; i < 200000; i++)
		fence();
	ck_assert_double_lt(tally.compute, tally.seen / 6);
}

TEST(a_step_that_a_fault_left_ends_with_the_error)
{
	recorder_begin(PM_SAVE, pages, 8, NULL);
	recorder_begin(PM_WRITE, pages, 8, NULL);
	recorder_failed("");
	fence();
	ck_assert_int_eq(tally.steps[PM_FENCE], 1);
}

static void translate(const void *oid)
{
	recorder_translated(*(const u64 *)oid, translate, oid);
}

/* One pool more than the POLB has entries, in turn, is the worst case of least recently used. */
LOOP_TEST(translations_are_counted_once, POLB_ENTRIES, POLB_ENTRIES + 2)
{
	const struct translations *seen = &tally.translations;

	for (u64 i = 0; i < 5000; i++)
		translate(&(u64){ (1 + i / 2 % _i) << 32 });
	recorder_catch_up();
	ck_assert_int_eq(seen->count, 5000);
	ck_assert_int_eq(seen->pool_changes, 2500);
	ck_assert_int_eq(seen->misses[NEARPM_POLB_PIPELINED], _i == POLB_ENTRIES ? _i : 2500);
}

TEST(only_changed_lines_are_written_back)
{
	static struct changes changes;

	ck_assert_int_eq(changes_count(&changes, pages[0], PAGE), 64);
	changes_note(&changes, pages[0], PAGE, pages[0]);
	pages[0][0] = pages[0][63] = pages[0][64] = pages[0][PAGE - 1] = 1;
	ck_assert_int_eq(changes_count(&changes, pages[0], PAGE), 3);
	ck_assert_int_eq(changes_count(&changes, pages[0], PAGE), 64);

	changes_note(&changes, pages[1], PAGE, pages[0]);
	memcpy(pages[1], pages[0], PAGE);
	ck_assert_int_eq(changes_count(&changes, pages[1], PAGE), 1);
}
