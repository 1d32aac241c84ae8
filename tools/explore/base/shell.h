/* SPDX-License-Identifier: MIT */
/* Runs the user's commands, with a time limit. */
#ifndef EXPLORE_SHELL_H
#define EXPLORE_SHELL_H

#include "base/system.h"

enum awaited {
	LOOK_AGAIN, /* a child may have ended */
	TIME_IS_UP,
	TOLD_TO_STOP,
};

/* From now on only await_signal() takes Ctrl-C and the like, so that nothing is left behind. */
void hold_signals(void);
enum awaited await_signal(u64 ns);

/* As one word for sh. */
char *quoted(const char *text);

/*
 * Runs a command for sh, and then ends all that it started. A NULL @output is inherited.
 * Gives NULL if it succeeds, or what went wrong.
 */
const char *shell_run(const char *command, const char *input, const char *output,
		      const char *errors, unsigned int seconds);
/* For a child of fork(): becomes the command, in a process group of its own. Returns on failure. */
void shell_become(const char *command, const char *output);
/* What a status from waitpid() says went wrong, or NULL. */
const char *shell_problem(int status);

#endif /* EXPLORE_SHELL_H */
