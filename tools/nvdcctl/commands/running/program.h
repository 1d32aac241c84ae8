/* SPDX-License-Identifier: MIT */
/*
 * Runs a user's program with a library preloaded, as if the tool were not there: its streams, the
 * signals that the tool is sent, and its status all pass through.
 */
#ifndef RUNNING_PROGRAM_H
#define RUNNING_PROGRAM_H

#include <stdbool.h>
#include <sys/types.h>

struct program {
	char **arguments;
	const char *preload; /* goes after the user's own */
	const char *const *settings; /* NAME=VALUE for its environment, with NULL last */
	int input; /* in place of standard input, unless 0 */
	bool is_quiet; /* its output is dropped */
	void (*watch)(pid_t pid); /* called a few times a second; may be NULL */
};

struct outcome {
	int status; /* as from wait() */
	double seconds;
	bool was_interrupted; /* the tool was told to end */
};

/* The path of one of the project's own libraries. Ends the tool if it cannot be preloaded. */
const char *program_library(const char *name);
/* Ends the tool with 126 or 127, as a shell would, if it cannot be started. */
struct outcome program_run(const struct program *program);

/* Where the report is to go: @path, or standard error if that is NULL. Call it before the run. */
int program_open_report(const char *path);
/* Makes that the tool's standard output, once the program has done with it. */
void program_begin_report(int report);
/* Gives its exit status, or ends the tool by the signal that ended it. */
int program_pass_status(const struct outcome *outcome);

#endif /* RUNNING_PROGRAM_H */
