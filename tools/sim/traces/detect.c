// SPDX-License-Identifier: MIT
/* See detect.h. */
#include <err.h>
#include <stdlib.h>

#include "base/option.h"
#include "detect.h"
#include "formats.h"
#include "model/base/parse.h"
#include "words.h"

#define NAMES "fio, tracepoints, blkparse, msr, spc, alibaba or tencent"

/* Tracepoints come last, since a task's name can look like anything. */
static const struct trace_format *const formats[] = {
	&iolog_format,	 &blkparse_format, &msr_format,		&spc_format,
	&alibaba_format, &tencent_format,  &tracepoints_format,
};

const struct trace_format *format_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (nvdc_name_matches(name, formats[i]->name))
			return formats[i];
	errx(EXIT_USAGE, "--format takes " NAMES ", not '%s'", name);
}

static const struct trace_format *format_of(const char *line)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (formats[i]->fits(formats[i], line))
			return formats[i];
	return NULL;
}

static void start(struct reader *reader, const struct trace_format *format)
{
	reader->format = format;
	reader->state = calloc(1, format->state_size ?: 1);
	if (!reader->state)
		errx(1, "no memory to read %s", reader->lines.path);
	volumes_start(&reader->volumes, format->volume_noun, format->joins_volumes);
}

static void __attribute__((noreturn)) refuse_unknown(struct lines *lines, unsigned long number)
{
	lines->number = number;
	lines_refuse(
		lines,
		"this starts no known kind of trace; to see what is wrong with it, give --format " NAMES);
}

/* A header row may have any names, so the row after it decides. */
static char *detect_after_header(struct reader *reader, const char *first)
{
	struct lines *lines = &reader->lines;
	const unsigned long header_number = lines->number;
	char header[LINES_MAX_LENGTH + 1], *line;
	const struct trace_format *format;
	unsigned long number;

	strcpy(header, first);
	while ((line = lines_next(lines)) && is_comment(line))
		;
	format = line ? format_of(line) : NULL;
	number = lines->number;
	if (!format)
		refuse_unknown(lines, line && has_a_number(line) ? number : header_number);

	start(reader, format);
	lines->number = header_number;
	format->read_line(reader, header);
	lines->number = number;
	return line;
}

char *format_detect(struct reader *reader, const struct trace_format *wanted)
{
	char *line;

	while ((line = lines_next(&reader->lines))) {
		const struct trace_format *format = wanted ?: format_of(line);

		if (is_comment(line) && format != &tracepoints_format)
			continue;
		if (!format && has_a_number(line))
			refuse_unknown(&reader->lines, reader->lines.number);
		if (!format)
			return detect_after_header(reader, line);
		start(reader, format);
		break;
	}
	return line;
}
