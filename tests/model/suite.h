/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the model's suites share: their main(), and seeded random numbers. */
#ifndef NVDC_TESTS_SUITE_H
#define NVDC_TESTS_SUITE_H

#include <check.h>
#include <stdlib.h>

#include "model/base/shim.h"

static inline int run_suite(const char *name, TCase *tests)
{
	Suite *suite = suite_create(name);
	SRunner *runner = srunner_create(suite);
	int failed;

	suite_add_tcase(suite, tests);
	srunner_run_all(runner, CK_ENV);
	failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

static inline TCase *new_tests(void)
{
	TCase *tests = tcase_create("all");

	tcase_set_timeout(tests, 60);
	return tests;
}

/* Each test runs in a process of its own, so each starts from this seed. */
static inline u64 random_word(void)
{
	static unsigned short state[3] = { 1, 2, 3 };
	u64 high = (u32)jrand48(state);

	return high << 32 | (u32)jrand48(state);
}

static inline u64 random_below(u64 limit)
{
	return random_word() % limit;
}

/* Up to @bits long, and as often short as long. */
static inline u64 random_bits(unsigned int bits)
{
	u64 word = random_word();

	return word >> (63 - random_below(bits));
}

#endif /* NVDC_TESTS_SUITE_H */
