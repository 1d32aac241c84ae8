/* SPDX-License-Identifier: MIT */
/* Builds a command word by word, and runs it for as long as the library waits. */
#ifndef DRAMLESS_SERVER_COMMAND_H
#define DRAMLESS_SERVER_COMMAND_H

#include <stddef.h>

/* The server is short-lived, so nothing is freed. */
struct command {
	char **words;
	size_t count;
	char *output; /* both its streams */
};

/* These end the server if there is no memory. */
char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2)));
void command_add(struct command *command, const char *word);
/* Adds each of the words that white space separates. */
void command_split(struct command *command, const char *words);

/* Gives 0, 1 if the command failed, or a negative errno if it did not run to its end. */
int command_run(struct command *command);

#endif /* DRAMLESS_SERVER_COMMAND_H */
