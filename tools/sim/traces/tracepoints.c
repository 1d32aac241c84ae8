// SPDX-License-Identifier: MIT
/* The module's nvdc_access and nvdc_trim, as ftrace, trace-cmd report or perf script prints them. */
#include "formats.h"
#include "words.h"

#define MAX_WORDS 4
#define DIGITS "0123456789"

/* Finds "SECONDS.FRACTION:". The task's name comes first, and may hold anything. */
static char *find_stamp(const char *line)
{
	for (char *at = strchr(line, ']'); at && (at = strchr(at, ' '));) {
		const char *point = at + 1 + strspn(at + 1, DIGITS);

		at++;
		if (point > at && point - at <= 10 && *point == '.' &&
		    point[1 + strspn(point + 1, DIGITS)] == ':')
			return at;
	}
	return NULL;
}

static bool reports_loss(const char *line)
{
	return strstr(line, "[LOST ") || strstr(line, " DROPPED]");
}

static bool fits(const struct trace_format *format __always_unused, const char *line)
{
	if (*line == '#')
		return starts_with(line, "# entries-in-buffer");
	return starts_with(line, "cpus=") || find_stamp(line) || reports_loss(line);
}

static u64 field_in(struct reader *reader, const char *word, const char *name, u64 most)
{
	size_t length = strlen(name);

	if (strncasecmp(word, name, length) || word[length] != '=')
		lines_refuse(&reader->lines, "expected %s=, not '%.40s'", name, word);
	return reader_number(reader, word + length + 1, name, most);
}

static const char *device_in(char *word)
{
	for (char *at = word; *at; at++)
		*at = tolower((unsigned char)*at);
	return word + strlen("device=");
}

static void read_event(struct reader *reader, char *line)
{
	char *words[MAX_WORDS], *stamp = find_stamp(line), *rest = stamp;
	int count = 0;
	bool trims;
	u64 page;

	if (strsep(&rest, ":"))
		count = split_words(skip_blanks(rest), words, MAX_WORDS);
	if (!count && reports_loss(line))
		lines_refuse(&reader->lines,
			     "the kernel lost events; raise buffer_size_kb and record again");
	if (!count || words[0][strlen(words[0]) - 1] != ':')
		lines_refuse(&reader->lines, "this is not a trace event");

	/* perf script puts the group first. */
	if (starts_with(words[0], "nvdc:"))
		words[0] += strlen("nvdc:");
	trims = !strcasecmp(words[0], "nvdc_trim:");
	if (!trims && strcasecmp(words[0], "nvdc_access:"))
		return;
	if (count != 3 && (count != 4 || !starts_with(words[3], "device=")))
		lines_refuse(&reader->lines, "expected page= and %s=", trims ? "count" : "write");

	reader_set_volume(reader, count == 4 ? device_in(words[3]) : "nvdc0");
	reader_set_time(reader, reader_seconds_as_ns(reader, stamp));
	page = field_in(reader, words[1], "page", NVDC_MAX_PAGES);
	if (trims)
		reader_add_pages(reader, TRACE_TRIM, page,
				 field_in(reader, words[2], "count", NVDC_MAX_PAGES));
	else
		reader_add_pages(reader,
				 field_in(reader, words[2], "write", 1) ? TRACE_WRITE : TRACE_READ,
				 page, 1);
}

static void read_comment(struct reader *reader, const char *line)
{
	unsigned long kept, written;

	if (sscanf(line, "# entries-in-buffer/entries-written: %lu/%lu", &kept, &written) == 2 &&
	    kept < written)
		lines_refuse(&reader->lines,
			     "the kernel lost %lu events; raise buffer_size_kb and record again",
			     written - kept);
}

static void read_line(struct reader *reader, char *line)
{
	if (*line == '#')
		read_comment(reader, line);
	/* trace-cmd report prints that ahead of the events. */
	else if (!starts_with(line, "cpus="))
		read_event(reader, line);
}

const struct trace_format tracepoints_format = {
	.name = "tracepoints",
	.volume_noun = "device",
	.fits = fits,
	.read_line = read_line,
};
