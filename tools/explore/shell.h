/* SPDX-License-Identifier: MIT */
/* Memory, folders and commands, for a program that simply ends if one of them fails. */
#ifndef EXPLORE_SYSTEM_H
#define EXPLORE_SYSTEM_H

#include <err.h>
#include <stddef.h>

#define EXIT_CANNOT_RUN 2
#define die(...) errx(EXIT_CANNOT_RUN, __VA_ARGS__)

void *allocated(void *memory);
char *format(const char *text, ...) __attribute__((format(printf, 1, 2)));
/* As one word for sh. */
char *quoted(const char *text);

void remove_folder(const char *path);
void remake_folder(const char *path);
/* The whole file, for as long as the program runs. */
const char *map_file(const char *path, size_t *size);
void write_file(const char *path, const void *bytes, size_t size);

/*
 * Runs a command for sh, and then ends all that it started. A NULL @output is inherited.
 * Gives NULL if it succeeds, or what went wrong.
 */
const char *run(const char *command, const char *input, const char *output, const char *errors,
		unsigned int seconds);

#endif /* EXPLORE_SYSTEM_H */
