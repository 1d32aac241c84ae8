/* SPDX-License-Identifier: MIT */
/* Cutting a line into words. On a few bytes these beat strspn() and its kin. */
#ifndef SIM_TRACES_WORDS_H
#define SIM_TRACES_WORDS_H

#include "model/base/shim.h"

static inline bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static inline bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline char *skip_blanks(char *text)
{
	while (is_blank(*text))
		text++;
	return text;
}

static inline char *skip_word(char *text)
{
	while (*text && !is_blank(*text))
		text++;
	return text;
}

/* Gives the number of words, or @most + 1 if there are more. */
static inline int split_words(char *text, char **words, int most)
{
	int count = 0;

	for (; *text && count < most; count++) {
		words[count] = text;
		for (text = skip_word(text); is_blank(*text);)
			*text++ = '\0';
	}
	return count + (*text != '\0');
}

/* In any letter case. */
static inline bool starts_with(const char *text, const char *start)
{
	return !strncasecmp(text, start, strlen(start));
}

/* A header row has none, and every request has. */
static inline bool has_a_number(const char *line)
{
	for (const char *at = line; *at; at++)
		if (is_digit(*at) && (at == line || strchr(" \t,;\"", at[-1])))
			return true;
	return false;
}

/* A row whose first cell is a spreadsheet's error is not one. */
static inline bool is_comment(const char *line)
{
	static const char *const errors[] = { "#N/A",  "#DIV/0!", "#VALUE!",
					      "#REF!", "#NUM!",	  "#NAME?" };

	for (size_t i = 0; *line == '#' && i < ARRAY_SIZE(errors); i++)
		if (starts_with(line, errors[i]))
			return false;
	return *line == '#';
}

#endif /* SIM_TRACES_WORDS_H */
