// SPDX-License-Identifier: MIT
/* SIGKILL at random moments. Each device's pools are recovered under another. */
#include "../fixture.h"
#include "kill_rounds.h"

START_TEST(survives_sigkill)
{
	struct kill_rounds run = {
		.path = POOL,
		.victim_device = devices[_i % DEVICE_COUNT],
		.recovery_device = devices[(_i + 1) % DEVICE_COUNT],
		.mechanism = _i / DEVICE_COUNT,
		.region_size = 256 << 10,
		.rounds = scaled(20),
		.max_delay_us = 3000,
	};

	ck_assert_uint_eq(run_kill_rounds(&run), run.rounds);
	ck_assert_uint_gt(run.committed, 0);
}
END_TEST

void add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, survives_sigkill, 0, MECHANISMS * DEVICE_COUNT);
}
