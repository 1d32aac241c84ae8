// SPDX-License-Identifier: MIT
/* fio's iolog, versions 2 and 3: "[MICROSECONDS] FILE ACTION [OFFSET LENGTH]". */
#include "formats.h"
#include "model/base/parse.h"
#include "words.h"

struct iolog {
	bool started;
	bool stamped; /* version 3 */
};

static bool is_header(const struct trace_format *format __always_unused, const char *line)
{
	return tolower((unsigned char)*line) == 'f' && starts_with(line, "fio version");
}

static void read_header(struct reader *reader, struct iolog *iolog, const char *line)
{
	iolog->stamped = nvdc_name_matches(line, "fio version 3 iolog");
	if (!iolog->stamped && !nvdc_name_matches(line, "fio version 2 iolog"))
		lines_refuse(
			&reader->lines,
			"expected 'fio version N iolog'; only fio's iolog versions 2 and 3 are known");
	if (iolog->started)
		lines_refuse(
			&reader->lines,
			"a second iolog starts here; fio appends, so give each job a file of its own, and remove it before each run");
	iolog->started = true;
}

/* Cuts the last word off @text, which ends at *@end with no blank. */
static char *take_last_word(char *text, char **end)
{
	char *word = *end;

	while (word > text && !is_blank(word[-1]))
		word--;
	for (*end = word; *end > text && is_blank((*end)[-1]);)
		*--*end = '\0';
	return word;
}

static void take_action(struct reader *reader, const char *action, u64 offset, u64 length,
			bool stamped)
{
	if (!strcasecmp(action, "read"))
		reader_add_bytes(reader, TRACE_READ, offset, length);
	else if (!strcasecmp(action, "write"))
		reader_add_bytes(reader, TRACE_WRITE, offset, length);
	else if (!strcasecmp(action, "trim"))
		reader_add_bytes(reader, TRACE_TRIM, offset, length);
	else if (!stamped && !strcasecmp(action, "wait"))
		reader_set_time(reader, reader->steps ? reader->now_ns + 1000 * offset : 0);
	else if (strcasecmp(action, "sync") && strcasecmp(action, "datasync") &&
		 strcasecmp(action, "sync_file_range"))
		lines_refuse(&reader->lines, "'%.40s' is not read, write, trim, sync or datasync",
			     action);
}

/* It goes from the right, since fio does not quote a name that has spaces. */
static void read_entry(struct reader *reader, char *line, bool stamped)
{
	char *end = line + strlen(line), *name = line;
	const char *action = take_last_word(line, &end), *offset = NULL, *length = NULL;

	if (is_digit(*action) || (strcasecmp(action, "add") && strcasecmp(action, "open") &&
				  strcasecmp(action, "close"))) {
		length = action;
		offset = take_last_word(line, &end);
		action = take_last_word(line, &end);
	}
	if (stamped && end > line)
		name = skip_word(line);
	if (name == end)
		lines_refuse(&reader->lines,
			     "expected %sFILE, then add, open, close, or ACTION OFFSET LENGTH",
			     stamped ? "TIME " : "");
	if (stamped) {
		*name++ = '\0';
		name = skip_blanks(name);
		reader_set_time(reader, 1000 * reader_number(reader, line, "time", U64_MAX / 1000));
	}

	if (!length && !strcasecmp(action, "add"))
		reader_set_volume(reader, name);
	if (!volumes_find(&reader->volumes, name))
		lines_refuse(&reader->lines, "the file '%.100s' was never added", name);
	if (length)
		take_action(reader, action,
			    reader_number(reader, offset, "offset", READER_MAX_BYTES),
			    reader_number(reader, length, "length", READER_MAX_BYTES), stamped);
}

static void read_line(struct reader *reader, char *line)
{
	struct iolog *iolog = reader->state;

	if (!iolog->started || is_header(NULL, line))
		read_header(reader, iolog, line);
	else if (*line != '#')
		read_entry(reader, line, iolog->stamped);
}

const struct trace_format iolog_format = {
	.name = "fio",
	.volume_noun = "file",
	.joins_volumes = true,
	.state_size = sizeof(struct iolog),
	.fits = is_header,
	.read_line = read_line,
};
