/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* How the check suites define their tests. suite.c has the main() that runs them. */
#ifndef TESTS_SUITE_H
#define TESTS_SUITE_H

#include <check.h>
#include <stdlib.h>

#include "model/base/shim.h"

/* These add a test to the suite where it is defined, so none can be left out. */
#define ADD_AND_START_TEST(name, addition)                        \
	static const TTest *name;                                 \
	__attribute__((constructor)) static void add_##name(void) \
	{                                                         \
		addition;                                         \
	}                                                         \
	START_TEST(name)

#define TEST(name) ADD_AND_START_TEST(name, tcase_add_test(all_tests(), name))
/* It runs for each _i from @first to before @end. */
#define LOOP_TEST(name, first, end) \
	ADD_AND_START_TEST(name, tcase_add_loop_test(all_tests(), name, first, end))
/* It must die of @signal. */
#define FATAL_TEST(name, signal) \
	ADD_AND_START_TEST(name, tcase_add_test_raise_signal(all_tests(), name, signal))

#define AROUND_EACH_TEST(setup, teardown)                                \
	__attribute__((constructor)) static void add_fixture(void)       \
	{                                                                \
		tcase_add_checked_fixture(all_tests(), setup, teardown); \
	}

TCase *all_tests(void);

#endif /* TESTS_SUITE_H */
