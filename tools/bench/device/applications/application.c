// SPDX-License-Identifier: MIT
/* See application.h. */
#include "application.h"

static u64 misses_so_far(const struct outcome *outcome)
{
	return outcome->count_misses ? outcome->count_misses() : 0;
}

void step_begin(struct outcome *outcome, unsigned int step)
{
	outcome->steps[step].misses -= misses_so_far(outcome);
	outcome->steps[step].ns -= now_ns();
}

void step_end(struct outcome *outcome, unsigned int step)
{
	outcome->steps[step].ns += now_ns();
	outcome->steps[step].misses += misses_so_far(outcome);
}

void outcomes_compare(const struct application *application, const struct outcome *baseline,
		      const struct outcome *outcome)
{
	for (size_t i = 0; application->steps[i]; i++)
		if (strcmp(outcome->steps[i].answer, baseline->steps[i].answer))
			die("%s: %s gave\n%s\nbut the baseline gave\n%s", application->name,
			    application->steps[i], outcome->steps[i].answer,
			    baseline->steps[i].answer);
}
