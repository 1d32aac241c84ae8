// SPDX-License-Identifier: MIT
/* SIGKILL at random moments. Each device's pools are recovered under another. */
#include "../fixture.h"
#include "kill_rounds.h"

LOOP_TEST(survives_sigkill, 0, MECHANISMS *DEVICE_COUNT)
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
