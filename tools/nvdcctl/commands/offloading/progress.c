// SPDX-License-Identifier: MIT
/* See progress.h. */
#include <unistd.h>

#include "base/system.h"
#include "progress.h"

#define FIRST_SECONDS 2
#define SECONDS_BETWEEN_LINES 5

static bool line_is_open;

int progress_show(const struct dramless_progress *progress, __always_unused void *unused)
{
	static double next = FIRST_SECONDS;

	if (progress->seconds < next)
		return 0;
	line_is_open = isatty(STDERR_FILENO);
	next = progress->seconds + (line_is_open ? 0 : SECONDS_BETWEEN_LINES);
	fprintf(stderr, "offload: %.0f s, %.1f million accesses, %u of %u systems done%s",
		progress->seconds, progress->accesses / 1e6, progress->systems_done,
		progress->systems, line_is_open ? "\033[K\r" : "\n");
	return 0;
}

void progress_end(void)
{
	if (line_is_open)
		fputs("\033[K", stderr);
}
