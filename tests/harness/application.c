// SPDX-License-Identifier: MIT
/*
 * Runs one of the benchmark's applications at a quarter of its size, in two new folders, and
 * compares the runs. A shell command may damage the second one's data once it is in place.
 *
 * usage: application NAME COMMAND
 */
#include "bench/device/applications/application.h"

#define PERCENT 25

static void run_in(const char *folder, const struct application *application, const char *command,
		   struct outcome *outcome)
{
	remake_folder(folder);
	application->start(folder, PERCENT, outcome);
	if (system(command))
		errx(2, "this failed: %s", command);
	application->run(outcome);
	application->stop();
}

int main(int argc, char **argv)
{
	static const struct application *const applications[] = { &stream_application,
								  &tpch_application,
								  &memcached_application };
	const struct application *application = NULL;
	struct outcome baseline = { 0 }, outcome = { 0 };

	process_start(1);
	for (size_t i = 0; argc == 3 && i < ARRAY_SIZE(applications); i++)
		if (!strcmp(argv[1], applications[i]->name))
			application = applications[i];
	if (!application)
		errx(2, "usage: application stream|tpch|memcached COMMAND");

	remake_folder("scratch");
	if (application->generate)
		application->generate("scratch", PERCENT);
	run_in("baseline", application, "true", &baseline);
	run_in("second", application, argv[2], &outcome);
	outcomes_compare(application, &baseline, &outcome);
	for (size_t i = 0; application->steps[i]; i++) {
		const struct step *step = &outcome.steps[i];

		write_file(application->steps[i], step->answer, strlen(step->answer));
		printf("%s %llu\n", application->steps[i], (unsigned long long)step->references);
	}
	return 0;
}
