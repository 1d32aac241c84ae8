// SPDX-License-Identifier: MIT
/* The model of the prototype, against sums worked out from its parameters, and Amdahl's law. */
#include <math.h>

#include "../../model/random.h"
#include "predict/forecast.h"

#define PAGE 4096
#define PM_NS 436
#define POST_NS (2 * PM_NS / 1.13 - PM_NS - 32)
#define LINE_NS ((5.57 * (POST_NS + PM_NS + 8192) - 2 * PM_NS) / 510)

#define assert_near(value, expected) ck_assert_double_eq_tol(value, expected, 1e-6)

static struct tally tally;
static struct replay replays[SYSTEMS];

static void start(void)
{
	tally = (struct tally){ 0 };
	for (int i = 0; i < SYSTEMS; i++)
		replays[i] = (struct replay){ .hardware = systems[i], .cost = &tally.costs[i] };
}

AROUND_EACH_TEST(start, NULL)

static void take(enum pm_step kind, u64 address, u64 size, u64 changed_lines)
{
	for (int i = 0; i < SYSTEMS; i++)
		replay_step(&replays[i], &(struct step){ kind, address, size, changed_lines });
}

static void pass(double busy, double idle)
{
	for (int i = 0; i < SYSTEMS; i++)
		replay_compute(&replays[i], busy, idle);
}

static void transact(u64 address, u64 size, double compute)
{
	take(PM_SAVE, address, size, 0);
	take(PM_FENCE, 0, 0, 0);
	pass(compute, 0);
	take(PM_FLUSH, address, size, 1);
	take(PM_FENCE, 0, 0, 0);
	take(PM_DELETE, 0, 0, 0);
	take(PM_FENCE, 0, 0, 0);
}

static struct forecast on(enum system system)
{
	return forecast_system(&tally, system, 1);
}

TEST(copies_give_the_two_fitted_points)
{
	assert_near(copy_speedup(64), 1.13);
	assert_near(copy_speedup(16384), 5.57);
}

TEST(compute_counts_and_idling_does_not)
{
	transact(0, PAGE, 0);
	ck_assert_double_gt(on(SYSTEM_ONE).speedup, 3);
	pass(0, 1e9);
	ck_assert_double_gt(on(SYSTEM_CPU).share, 0.9);
	pass(1e7, 0);
	ck_assert_double_lt(on(SYSTEM_CPU).share, 0.002);
	ck_assert_double_eq_tol(on(SYSTEM_ONE).speedup, 1, 0.002);
}

/* One read, and three writes with their fences: the entry, the data and the log's head. */
TEST(a_read_is_charged_once)
{
	transact(0, 8, 0);
	assert_near(on(SYSTEM_CPU).total, 4 * PM_NS);
	for (int i = 0; i < SYSTEMS; i++)
		assert_near(tally.costs[i].own, PM_NS);
}

TEST(a_store_waits_for_the_copy_of_its_page)
{
	take(PM_SAVE, PAGE, PAGE, 0);
	take(PM_FENCE, 0, 0, 0);
	take(PM_WRITE, 2 * PAGE, 64, 0);
	assert_near(tally.costs[SYSTEM_ONE].parts[COST_STALL], 0);
	take(PM_WRITE, 2 * PAGE - 64, 64, 0);
	assert_near(on(SYSTEM_ONE).parts[COST_STALL], (PAGE + 64) / 2 + PM_NS - LINE_NS);
}

TEST(compute_hides_a_copy)
{
	transact(0, PAGE, 0);
	assert_near(on(SYSTEM_ONE).parts[COST_STALL], (PAGE + 64) / 2);
	start();
	transact(0, PAGE, 10000);
	assert_near(on(SYSTEM_ONE).parts[COST_STALL], 0);
	assert_near(tally.costs[SYSTEM_ONE].overlap, (PAGE + 64) / 2 + PM_NS);
}

TEST(posting_is_seven_stores_and_polling_a_read_of_each_device)
{
	transact(0, 8, 10000);
	ck_assert_double_eq_tol(on(SYSTEM_ONE).parts[COST_COPY], 7 * 43.4, 0.5);
	assert_near(on(SYSTEM_DELAYED).parts[COST_COMMIT], POST_NS);
	assert_near(on(SYSTEM_POLLED).parts[COST_COMMIT], POST_NS + 2 * PM_NS);
}

TEST(a_shadow_is_waited_for_and_two_devices_share_it)
{
	take(PM_COPY, PAGE, 4 * PAGE, 0);
	take(PM_FENCE, 0, 0, 0);
	assert_near(on(SYSTEM_ONE).parts[COST_STALL], 2 * PAGE + PM_NS);
	assert_near(on(SYSTEM_DELAYED).parts[COST_STALL], PAGE + PM_NS);
}

TEST(a_full_fifo_stalls_the_cpu)
{
	for (u64 i = 0; i < 4 + HARDWARE_FIFO; i++)
		take(PM_SAVE, i << 16, 1 << 16, 0);
	assert_near(tally.costs[SYSTEM_ONE].parts[COST_STALL], 0);
	take(PM_SAVE, 1 << 30, 1 << 16, 0);
	ck_assert_double_gt(tally.costs[SYSTEM_ONE].parts[COST_STALL], 10000);
}

TEST(threads_share_the_bus)
{
	transact(0, PAGE, 0);
	assert_near(forecast_system(&tally, SYSTEM_ONE, 16).total, 16 * ((PAGE + 64) / 2 + 64 / 2));
}

TEST(translation_costs_what_the_paper_says)
{
	struct translations seen = { .count = 100, .cycles = { 300, 60 }, .misses = { 0, 1 } };

	assert_near(forecast_translation(&seen).in_order[NEARPM_POLB_PIPELINED], 17.0 / 3);
	assert_near(forecast_translation(&seen).out_of_order, 17.0 / 4 / 3);
	assert_near(forecast_translation(&seen).miss_rate[NEARPM_POLB_PARALLEL], 0.01);
	seen.compute = 1e9;
	ck_assert_double_eq_tol(forecast_translation(&seen).out_of_order, 1, 1e-6);
}

static void take_random_steps(void)
{
	const unsigned int compute_bits = 1 + random_below(24),
			   kinds = 1 + random_below(STEP_KINDS);

	for (u64 left = random_below(100); left; left--) {
		const u64 address = random_bits(20), size = random_bits(16);

		pass(random_bits(compute_bits), random_below(8) ? 0 : random_bits(30));
		take(random_below(kinds), address, size, random_below(lines_of(address, size) + 1));
	}
}

static void assert_amdahl(const struct forecast *forecast, double share)
{
	ck_assert(share >= 0 && share <= 1 && forecast->speedup > 0);
	ck_assert(forecast->speedup * (1 - share) <= 1 + 1e-9);
	ck_assert(forecast->overlap >= 0 && forecast->overlap <= 1 + 1e-9);
	for (int digits = 2; digits <= 4; digits += 2)
		ck_assert(round_speedup(forecast->speedup, share, digits) <=
			  1 / (1 - round_share(share, digits)));
}

TEST(any_program_obeys_amdahls_law)
{
	for (int program = 0; program < 1000; program++) {
		const double threads = 1 + random_bits(6);
		struct tally sum = { 0 };

		for (u64 left = 1 + random_below(3); left; left--) {
			start();
			take_random_steps();
			tally.first_time = 1;
			tally_add(&sum, &tally);
		}
		tally_add_compute(&sum, random_bits(30));
		for (int i = 0; i < SYSTEMS; i++) {
			const struct forecast forecast = forecast_system(&sum, i, threads);

			/* The bound is worth something only if no system hides work of the program's. */
			ck_assert_double_eq_tol(sum.costs[i].own, forecast.own, 1e-3);
			assert_amdahl(&forecast, forecast_system(&sum, SYSTEM_CPU, threads).share);
		}
	}
}

TEST(rounding_keeps_a_speedup_that_is_at_its_bound)
{
	for (int i = 0; i < 10000; i++) {
		const double share = random_below(1000000) / 1e6;

		assert_amdahl(&(struct forecast){ .speedup = 1 / (1 - share) }, share);
	}
	assert_near(round_speedup(0.99999, 0.00001, 2), 1);
}
