/* SPDX-License-Identifier: MIT */
/* Runs the user's commands, with a time limit. */
#ifndef EXPLORE_SHELL_H
#define EXPLORE_SHELL_H

/* As one word for sh. */
char *quoted(const char *text);

/*
 * Runs a command for sh, and then ends all that it started. A NULL @output is inherited.
 * Gives NULL if it succeeds, or what went wrong.
 */
const char *shell_run(const char *command, const char *input, const char *output,
		      const char *errors, unsigned int seconds);

#endif /* EXPLORE_SHELL_H */
