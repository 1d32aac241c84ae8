// SPDX-License-Identifier: MIT
/* See option.h. */
#include <err.h>
#include <getopt.h>
#include <stdlib.h>

#include "model/base/parse.h"
#include "option.h"

/* Each option has a code of its own, or getopt would take an ambiguous prefix for its first match. */
#define FIRST_CODE 256

const struct flag help_flag = { "help", .help = "show this text" };
bool options_end_at_operand;

const struct flag *flag_next(const struct flag *flags, int argc, char **argv, const char *advice)
{
	struct option options[MAX_FLAGS + 2] = { 0 };
	int count, code;

	for (count = 0; flags[count].name; count++)
		options[count] = (struct option){ flags[count].name, flags[count].value != NULL,
						  NULL, FIRST_CODE + count };
	options[count] = (struct option){ help_flag.name, .val = 'h' };

	code = getopt_long(argc, argv, options_end_at_operand ? "+h" : "h", options, NULL);
	if (code == '?')
		errx(EXIT_USAGE, "%s", advice);
	if (code == 'h')
		return &help_flag;
	return code == -1 ? NULL : &flags[code - FIRST_CODE];
}

void flag_take(const struct flag *flag, const char *value)
{
	if (flag->words && flag->words->count == MAX_REPEATS)
		errx(EXIT_USAGE, "--%s can be given at most %d times", flag->name, MAX_REPEATS);
	if (flag->words)
		flag->words->items[flag->words->count++] = value;
	else if (flag->number)
		*flag->number = option_number(flag->name, value, 1, flag->most);
	else
		*flag->text = value;
}

void usage_show(const struct usage *usage, FILE *to)
{
	fputs(usage->head, to);
	for (const struct flag *flag = usage->flags; flag->name; flag++) {
		char head[64];

		snprintf(head, sizeof(head), "--%s %s", flag->name, flag->value ?: "");
		if (flag->help)
			fprintf(to, "  %-*s %s\n", usage->width, head, flag->help);
	}
	if (usage->tail)
		fprintf(to, "\n%s", usage->tail);
}

char **options_read(const struct usage *usage, int argc, char **argv)
{
	for (const struct flag *flag; (flag = flag_next(usage->flags, argc, argv, "see --help"));) {
		if (flag == &help_flag) {
			usage_show(usage, stdout);
			exit(EXIT_SUCCESS);
		}
		flag_take(flag, optarg ?: "");
	}
	return argv + optind;
}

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
