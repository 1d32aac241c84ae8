// SPDX-License-Identifier: MIT
/* Kills a user of $NEARPM_DEVICE, or /dev/nearpm0, again and again, and checks its pool each time. */
#include "../../lib/nearpm/kill_rounds.h"

int main(int argc, char **argv)
{
	struct kill_rounds run = {
		.victim_device = getenv("NEARPM_DEVICE") ?: "/dev/nearpm0",
		.recovery_device = "cpu",
	};
	unsigned int survived;

	if (argc != 6 || mechanism_named(argv[4]) == MECHANISMS) {
		fprintf(stderr,
			"usage: nearpm-kill NEW_POOL MIB_PER_THREAD ROUNDS MECHANISM MAX_DELAY_US\n");
		return 2;
	}
	run.path = argv[1];
	run.region_size = strtoul(argv[2], NULL, 10) << 20;
	run.rounds = strtoul(argv[3], NULL, 10);
	run.mechanism = mechanism_named(argv[4]);
	run.max_delay_us = strtoul(argv[5], NULL, 10) ?: 1;
	survived = run_kill_rounds(&run);
	printf("%s: right after %u of %u kills; %ju transactions committed, %ju recovered\n",
	       argv[4], survived, run.rounds, (uintmax_t)run.committed, (uintmax_t)run.recovered);
	return survived == run.rounds && run.committed ? EXIT_SUCCESS : EXIT_FAILURE;
}
