// SPDX-License-Identifier: MIT
/* See parameters.h. */
#include "base/lines.h"
#include "base/option.h"
#include "base/system.h"
#include "parameters.h"

/* Gives what is wrong, or NULL. It cuts @text in two. */
static const char *assign(dramless *accelerator, char *text)
{
	char *equals = strchr(text, '=');

	if (!equals)
		return text_of("'%.80s' is not NAME=VALUE", text);
	*equals = '\0';
	return dramless_set_parameter(accelerator, text, equals + 1) ? dramless_errormsg() : NULL;
}

void parameters_read(dramless *accelerator, const char *path)
{
	static struct lines lines;

	lines_open(&lines, path);
	for (char *line; (line = lines_next(&lines));) {
		const char *problem;

		line[strcspn(line, "#")] = '\0';
		problem = *line ? assign(accelerator, line) : NULL;
		if (problem)
			lines_refuse(&lines, "%s", problem);
	}
	lines_close(&lines);
}

void parameters_set(dramless *accelerator, const char *assignment)
{
	const char *problem = assign(accelerator, text_of("%s", assignment));

	if (problem)
		errx(EXIT_USAGE, "--set: %s", problem);
}

void parameters_print(const dramless *accelerator)
{
	const struct dramless_parameter *parameter;

	puts("# NAME = VALUE  # unit: meaning [source]. nvdcctl offload --parameters reads this form.");
	for (size_t i = 0; (parameter = dramless_get_parameter(accelerator, i)); i++) {
		printf("%-20s = %-8ju # %s: %s [", parameter->name, (uintmax_t)parameter->value,
		       parameter->unit, parameter->meaning);
		if (parameter->value != parameter->default_value)
			printf("yours, for %ju: ", (uintmax_t)parameter->default_value);
		printf("%s]\n", parameter->source);
	}
}
