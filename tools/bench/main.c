// SPDX-License-Identifier: MIT
/* nvdc-bench: finds the suite, by the name that the program was given or by its first word. */
#include "base/system.h"
#include "bench/harness/suite.h"

static const struct suite *const suites[] = { &device_suite, &nearpm_suite, &gpm_suite,
					      &accelerator_suite };

static int run(const struct suite *suite, int argc, char **argv)
{
	suite->run(options_read(suite->usage, argc, argv));
	return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	process_start(2);
	for (size_t i = 0; i < ARRAY_SIZE(suites); i++)
		if (!strcmp(program_invocation_short_name, text_of("%s-bench", suites[i]->name)))
			return run(suites[i], argc, argv);

	for (size_t i = 0; argc > 1 && i < ARRAY_SIZE(suites); i++) {
		if (strcmp(argv[1], suites[i]->name))
			continue;
		/* getopt starts its complaints with the first word. */
		argv[1] = argv[0];
		return run(suites[i], argc - 1, argv + 1);
	}
	return run(&device_suite, argc, argv);
}
