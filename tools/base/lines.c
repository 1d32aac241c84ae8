// SPDX-License-Identifier: MIT
/* See lines.h. */
#include <ctype.h>
#include <err.h>
#include <stdarg.h>
#include <string.h>

#include "lines.h"

#define BOM "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"

void lines_open(struct lines *lines, const char *path)
{
	lines->path = path;
	lines->number = 0;
	lines->next = lines->end = lines->buffer;
	lines->file = strcmp(path, "-") ? fopen(path, "r") : stdin;
	if (!lines->file)
		err(1, "%s", path);
}

void lines_close(struct lines *lines)
{
	fclose(lines->file);
}

void lines_refuse(const struct lines *lines, const char *format, ...)
{
	va_list arguments;
	char why[600];

	va_start(arguments, format);
	vsnprintf(why, sizeof(why), format, arguments);
	va_end(arguments);
	errx(1, "%s: line %lu: %s", lines->path, lines->number, why);
}

static void refill(struct lines *lines)
{
	size_t length = lines->end - lines->next;

	memmove(lines->buffer, lines->next, length);
	length += fread(lines->buffer + length, 1, sizeof(lines->buffer) - 1 - length, lines->file);
	if (ferror(lines->file))
		err(1, "%s", lines->path);
	lines->next = lines->buffer;
	lines->end = lines->buffer + length;
	*lines->end = '\0';
	lines->may_have_no_break_space = memchr(lines->buffer, 0xa0, length);
}

const char *lines_peek(struct lines *lines, size_t *length)
{
	refill(lines);
	*length = lines->end - lines->next;
	return lines->next;
}

/* Text that is pasted from a web page has them, and nobody can see them. Gives the new length. */
static size_t replace_no_break_spaces(char *text, size_t length)
{
	size_t kept = 0;

	for (size_t at = 0; at < length; at++) {
		const bool found = !strncmp(text + at, NO_BREAK_SPACE, 2);

		text[kept++] = found ? ' ' : text[at];
		at += found;
	}
	return kept;
}

/* Gives NULL at the end of the file. */
static char *read_line(struct lines *lines, size_t *length)
{
	char *text, *end;

	/* The longest line must fit with its CRLF. */
	if (lines->end - lines->next < LINES_MAX_LENGTH + 2 && !feof(lines->file))
		refill(lines);
	lines->number++;
	text = lines->next;
	if (text == lines->end)
		return NULL;

	end = text + strcspn(text, "\r\n");
	if (end - text > LINES_MAX_LENGTH)
		lines_refuse(lines, "it is longer than %d bytes", LINES_MAX_LENGTH);
	if (!*end && end != lines->end)
		lines_refuse(lines, "this is UTF-16 or binary data; save it as UTF-8 text");
	lines->next = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
	*length = lines->may_have_no_break_space ? replace_no_break_spaces(text, end - text) :
						   (size_t)(end - text);
	return text;
}

char *lines_next(struct lines *lines)
{
	size_t length;
	char *text;

	while ((text = read_line(lines, &length))) {
		while (length && isspace((unsigned char)text[length - 1]))
			length--;
		text[length] = '\0';
		if (!strncmp(text, BOM, strlen(BOM)))
			text += strlen(BOM);
		while (isspace((unsigned char)*text))
			text++;
		if (*text)
			return text;
	}
	return NULL;
}
