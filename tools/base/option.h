/* SPDX-License-Identifier: MIT */
/*
 * Command-line options. One table gives them to the parser and to --help. A bad one ends the tool
 * with EXIT_USAGE, naming the option.
 */
#ifndef BASE_OPTION_H
#define BASE_OPTION_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define EXIT_USAGE 2
#define MAX_FLAGS 20
#define MAX_REPEATS 64

struct words {
	const char *items[MAX_REPEATS];
	unsigned int count;
};

/* A list has at most MAX_FLAGS, and then one with no name. */
struct flag {
	const char *name;
	const char *value; /* its name in the help, or NULL for a switch */
	const char *help; /* NULL leaves it out of the list */
	const char **text; /* gets the value, or "" for a switch */
	struct words *words; /* in place of text, if the option may be repeated */
	uint64_t *number, most; /* in place of text, for a number from 1 to most */
};

struct usage {
	const char *head, *tail; /* around the list of options; the tail may be NULL */
	int width; /* of the list's first column */
	const struct flag *flags;
};

/* --help or -h, which every tool has. */
extern const struct flag help_flag;
/* By default they may come after operands too. */
extern bool options_end_at_operand;

/* The next option, with its value in optarg; NULL after the last. @advice follows a mistake. */
const struct flag *flag_next(const struct flag *flags, int argc, char **argv, const char *advice);
void flag_take(const struct flag *flag, const char *value);
void usage_show(const struct usage *usage, FILE *to);
/* Takes every option, or answers --help and ends the tool. Gives the operands, with NULL last. */
char **options_read(const struct usage *usage, int argc, char **argv);

uint64_t option_number(const char *option, const char *text, uint64_t least, uint64_t most);
/* Takes K, M, G or T. Here @option comes with its dashes, since it may be an operand. */
uint64_t option_size(const char *option, const char *text, uint64_t least, uint64_t most,
		     uint64_t unit);

struct size_text {
	char text[24];
};

/* Exact, in the largest unit that divides it, so that it can be typed again. */
struct size_text size_text(uint64_t bytes);

#endif /* BASE_OPTION_H */
