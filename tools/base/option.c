// SPDX-License-Identifier: MIT
/* See option.h. */
#include <err.h>

#include "model/base/parse.h"
#include "option.h"

uint64_t option_number(const char *option, const char *text, uint64_t least, uint64_t most)
{
	u64 value;

	if (nvdc_parse_number(text, &value) || value < least || value > most)
		errx(EXIT_USAGE, "--%s takes a whole number from %ju to %ju, not '%s'", option,
		     (uintmax_t)least, (uintmax_t)most, text);
	return value;
}

uint64_t option_size(const char *option, const char *text, uint64_t least, uint64_t most,
		     uint64_t unit)
{
	u64 bytes;

	if (nvdc_parse_size(text, &bytes) || bytes < least || bytes > most || bytes % unit)
		errx(EXIT_USAGE, "%s takes a multiple of %s from %s to %s, not '%s'", option,
		     size_text(unit).text, size_text(least).text, size_text(most).text, text);
	return bytes;
}

struct size_text size_text(uint64_t bytes)
{
	static const char *const units[] = { "", "K", "M", "G", "T" };
	struct size_text size;
	size_t unit = 0;

	for (; bytes && bytes % 1024 == 0 && unit + 1 < ARRAY_SIZE(units); unit++)
		bytes /= 1024;
	snprintf(size.text, sizeof(size.text), "%ju%s", (uintmax_t)bytes, units[unit]);
	return size;
}
