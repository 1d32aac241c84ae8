// SPDX-License-Identifier: MIT
/* See table.h. */
#include <err.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "table.h"

#define MAX_COLUMNS 12
#define LABEL_WIDTH 26

const char *table_folder;

static struct {
	const char *const *columns;
	FILE *json, *data;
	unsigned int rows;
	double log_sums[MAX_COLUMNS];
} table;

static FILE *create(const char *name, const char *extension)
{
	char path[PATH_MAX] = "/dev/null";
	FILE *file;

	if (table_folder)
		snprintf(path, sizeof(path), "%s/%s.%s", table_folder, name, extension);
	file = fopen(path, "w");
	if (!file)
		err(2, "%s", path);
	return file;
}

static int width_of(const char *column)
{
	return 2 + (strlen(column) > 8 ? strlen(column) : 8);
}

void table_begin(const char *name, const char *basis, const char *title, const char *const *columns)
{
	memset(&table, 0, sizeof(table));
	table.columns = columns;
	table.json = create(name, "json");
	table.data = create(name, "dat");
	fprintf(table.json, "{\"title\": \"%s\", \"basis\": \"%s\", \"rows\": [", title, basis);
	fprintf(table.data, "# %s (%s)\n-", title, basis);
	printf("\n%s (%s)\n%*s", title, basis, LABEL_WIDTH, "");
	for (; *columns; columns++) {
		printf("%*s", width_of(*columns), *columns);
		fprintf(table.data, "\t%s", *columns);
	}
	putchar('\n');
}

void table_row(const double *values, const char *label, ...)
{
	va_list arguments;
	char text[64];

	va_start(arguments, label);
	vsnprintf(text, sizeof(text), label, arguments);
	va_end(arguments);
	printf("%-*s", LABEL_WIDTH, text);
	fprintf(table.json, "%s\n  {\"label\": \"%s\"", table.rows++ ? "," : "", text);
	fprintf(table.data, "\n%s", text);

	for (size_t i = 0; table.columns[i]; i++) {
		if (isnan(values[i])) {
			printf("%*s", width_of(table.columns[i]), "-");
		} else {
			printf("%*.*f", width_of(table.columns[i]), values[i] < 100 ? 2 : 0,
			       values[i]);
			fprintf(table.json, ", \"%s\": %.6g", table.columns[i], values[i]);
		}
		fprintf(table.data, "\t%.6g", values[i]);
		table.log_sums[i] += log(values[i]);
	}
	fputc('}', table.json);
	putchar('\n');
	fflush(stdout);
}

void table_mean(void)
{
	double means[MAX_COLUMNS];

	for (size_t i = 0; i < MAX_COLUMNS; i++)
		means[i] = exp(table.log_sums[i] / table.rows);
	table_row(means, "geometric mean");
}

void table_end(void)
{
	fputs("\n]}\n", table.json);
	fputc('\n', table.data);
	/* fclose() does not know of a write that failed before it. */
	if (ferror(table.json) || ferror(table.data) || fclose(table.json) || fclose(table.data))
		err(2, "cannot save the results");
}
