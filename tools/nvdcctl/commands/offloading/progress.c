// SPDX-License-Identifier: MIT
/* See progress.h. */
#include <signal.h>
#include <unistd.h>

#include "base/system.h"
#include "progress.h"

#define FIRST_SECONDS 2
#define SECONDS_BETWEEN_LINES 5

static bool line_is_open;
static volatile sig_atomic_t interruption;

static void note_signal(int number)
{
	interruption = number;
}

void progress_begin(void)
{
	static const int numbers[] = { SIGHUP, SIGINT, SIGQUIT, SIGTERM };
	struct sigaction before;

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		if (!sigaction(numbers[i], NULL, &before) && before.sa_handler != SIG_IGN)
			sigaction(numbers[i], &(struct sigaction){ .sa_handler = note_signal },
				  NULL);
}

int progress_show(const struct dramless_progress *progress, __always_unused void *unused)
{
	static double next = FIRST_SECONDS;

	if (interruption || progress->seconds < next)
		return interruption;
	line_is_open = isatty(STDERR_FILENO);
	next = progress->seconds + (line_is_open ? 0 : SECONDS_BETWEEN_LINES);
	fprintf(stderr, "offload: %.0f s, %.1f million accesses, %u of %u systems done%s",
		progress->seconds, progress->accesses / 1e6, progress->systems_done,
		progress->systems, line_is_open ? "\033[K\r" : "\n");
	return 0;
}

void progress_end(int err)
{
	if (line_is_open)
		fputs("\033[K", stderr);
	if (err == -ECANCELED && interruption) {
		signal(interruption, SIG_DFL);
		raise(interruption);
	}
}
