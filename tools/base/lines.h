/* SPDX-License-Identifier: MIT */
/*
 * Reads a text file that a user may have written, whatever ends its lines. Every failure ends
 * the tool with status 1, and names the file and the line.
 */
#ifndef BASE_LINES_H
#define BASE_LINES_H

#include <stdbool.h>
#include <stdio.h>

#define LINES_MAX_LENGTH 8192

struct lines {
	FILE *file;
	const char *path;
	unsigned long number;
	char *next, *end; /* what is in the buffer and not yet read */
	bool may_have_no_break_space;
	char buffer[8 * LINES_MAX_LENGTH];
};

/* "-" is standard input. */
void lines_open(struct lines *lines, const char *path);
/* The first bytes of the file, before any line is read. A NUL follows them. */
const char *lines_peek(struct lines *lines, size_t *length);
/* The next line that is not blank, without a BOM or white space around it. NULL at the end. */
char *lines_next(struct lines *lines);
void lines_close(struct lines *lines);

void lines_refuse(const struct lines *lines, const char *format, ...)
	__attribute__((format(printf, 2, 3), noreturn));

#endif /* BASE_LINES_H */
