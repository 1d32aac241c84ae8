// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Numbers and names from users, read the same way in the module and the tools.
 */
#include "model/base/parse.h"

static const char *skip_blanks(const char *text)
{
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

static inline unsigned int digit_value(unsigned char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	return isxdigit(c) ? tolower(c) - 'a' + 10 : 16;
}

static int read_digits(const char **text, u64 *number)
{
	const char *at = skip_blanks(*text);
	unsigned int base = 10, digit;
	u64 value = 0;

	if (at[0] == '0' && tolower((unsigned char)at[1]) == 'x') {
		base = 16;
		at += 2;
	}
	if (digit_value(*at) >= base)
		return -EINVAL;

	for (; (digit = digit_value(*at)) < base; at++) {
		if (value > (U64_MAX - digit) / base)
			return -ERANGE;
		value = value * base + digit;
	}
	*number = value;
	*text = at;
	return 0;
}

int nvdc_read_number(const char **text, u64 *number)
{
	int err = read_digits(text, number);

	*text = skip_blanks(*text);
	return err;
}

int nvdc_parse_number(const char *text, u64 *number)
{
	int err = nvdc_read_number(&text, number);

	if (err)
		return err;
	return *text ? -EINVAL : 0;
}

int nvdc_parse_size(const char *text, u64 *bytes)
{
	static const char suffixes[] = "kmgt";
	const char *suffix;
	int err = read_digits(&text, bytes);

	if (err)
		return err;

	suffix = *text ? strchr(suffixes, tolower((unsigned char)*text)) : NULL;
	if (suffix) {
		unsigned int shift = 10 * (suffix - suffixes + 1);

		if (*bytes > U64_MAX >> shift)
			return -ERANGE;
		*bytes <<= shift;
		text++;
	}
	return *skip_blanks(text) ? -EINVAL : 0;
}

bool nvdc_name_matches(const char *text, const char *name)
{
	size_t length = strlen(name);

	text = skip_blanks(text);
	return !strncasecmp(text, name, length) && !*skip_blanks(text + length);
}
