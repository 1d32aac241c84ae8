// SPDX-License-Identifier: GPL-2.0 OR MIT
/* See suite.h. */
#include "suite.h"

TCase *all_tests(void)
{
	static TCase *tests;

	if (!tests) {
		tests = tcase_create("all");
		tcase_set_timeout(tests, 60);
	}
	return tests;
}

int main(void)
{
	Suite *suite = suite_create(program_invocation_short_name);
	SRunner *runner = srunner_create(suite);
	int failed;

	suite_add_tcase(suite, all_tests());
	srunner_run_all(runner, CK_ENV);
	failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
