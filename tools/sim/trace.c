// SPDX-License-Identifier: MIT
/* See trace.h. */
#include <err.h>
#include <search.h>
#include <stdlib.h>

#include "base/lines.h"
#include "model/base/parse.h"
#include "trace.h"

#define MAX_FILES 65536
#define MAX_COUNT ((1u << TRACE_COUNT_BITS) - 1)
#define MAX_BYTES (NVDC_MAX_PAGES * NVDC_PAGE_SIZE)
#define MAX_WORDS 4
#define SAFE_DIGITS 19

/* A file of an iolog. Each starts at page 0 until all their sizes are known. */
struct file {
	const char *name;
	u64 pages;
	u64 start;
};

struct reader {
	struct lines lines;
	struct trace *trace;
	u64 now_ns;
	bool has_origin;
	u64 origin_ns; /* the first event's stamp, which counts from the boot */
	char device[16]; /* of the first event */

	struct file *files; /* with room for MAX_FILES */
	void *files_by_name; /* for tsearch() */
	struct file *file; /* that of the current line */
	unsigned int file_count;
	u16 *file_of_step; /* NULL while there is one file */
	size_t file_room;
};

static void *resize(void *items, size_t count, size_t size)
{
	items = reallocarray(items, count, size);
	if (!items)
		errx(1, "no memory for a trace of %zu steps", count);
	return items;
}

void trace_add(struct trace *trace, enum trace_action action, u64 page, u64 count, u64 ns)
{
	while (count) {
		u64 part = min_t(u64, count, MAX_COUNT);

		if (trace->length == trace->room) {
			trace->room = trace->room ? 2 * trace->room : 1024;
			trace->steps = resize(trace->steps, trace->room, sizeof(*trace->steps));
		}
		trace->steps[trace->length++] = (struct trace_step){ ns, page, part, action };
		page += part;
		count -= part;
		trace->pages = max_t(u64, trace->pages, page);
	}
}

void trace_free(struct trace *trace)
{
	free(trace->steps);
}

static void add(struct reader *reader, enum trace_action action, u64 page, u64 count)
{
	if (page > NVDC_MAX_PAGES || count > NVDC_MAX_PAGES - page)
		lines_refuse(&reader->lines, "it reaches past 32T, the largest capacity");
	if (reader->trace->length >= TRACE_MAX_STEPS)
		lines_refuse(&reader->lines, "a trace has at most %u steps", TRACE_MAX_STEPS);
	trace_add(reader->trace, action, page, count, reader->now_ns);
}

static void set_time(struct reader *reader, u64 ns)
{
	if (ns > TRACE_MAX_NS)
		lines_refuse(&reader->lines, "its time is over %llu s", TRACE_MAX_NS / 1000000000);
	reader->now_ns = max_t(u64, reader->now_ns, ns);
}

static u64 number_in(struct reader *reader, const char *word, const char *what, u64 most)
{
	u64 number = 0;
	int digits = 0;

	/* A trace has millions of numbers, nearly all plain decimals that cannot overflow. */
	for (; digits < SAFE_DIGITS && word[digits] >= '0' && word[digits] <= '9'; digits++)
		number = 10 * number + (word[digits] - '0');
	if (((!digits || word[digits]) && nvdc_parse_number(word, &number)) || number > most)
		lines_refuse(&reader->lines, "the %s '%.40s' is not a whole number up to %ju", what,
			     word, (uintmax_t)most);
	return number;
}

static bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

/* These two beat strspn() and strcspn() on a few bytes. */
static char *skip_blanks(char *text)
{
	while (is_blank(*text))
		text++;
	return text;
}

static char *skip_word(char *text)
{
	while (*text && !is_blank(*text))
		text++;
	return text;
}

/* Gives the number of words, or MAX_WORDS + 1 if there are more. */
static int split(char *text, char *words[MAX_WORDS])
{
	int count = 0;

	for (; *text && count < MAX_WORDS; count++) {
		words[count] = text;
		for (text = skip_word(text); is_blank(*text);)
			*text++ = '\0';
	}
	return count + (*text != '\0');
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

static void note_file_of_steps(struct reader *reader, size_t first)
{
	const struct trace *trace = reader->trace;

	if (reader->file_count == 1)
		return;
	if (reader->file_room < trace->room) {
		reader->file_of_step = resize(reader->file_of_step, trace->room, sizeof(u16));
		memset(reader->file_of_step + reader->file_room, 0,
		       (trace->room - reader->file_room) * sizeof(u16));
		reader->file_room = trace->room;
	}
	for (; first < trace->length; first++)
		reader->file_of_step[first] = reader->file - reader->files;
}

static int by_name(const void *a, const void *b)
{
	return strcmp(((const struct file *)a)->name, ((const struct file *)b)->name);
}

static bool choose_file(struct reader *reader, const char *name)
{
	struct file **found;

	if (reader->file && !strcmp(reader->file->name, name))
		return true;
	found = tfind(&(struct file){ .name = name }, &reader->files_by_name, by_name);
	reader->file = found ? *found : NULL;
	return found;
}

static void add_file(struct reader *reader, const char *name)
{
	if (choose_file(reader, name))
		return;
	if (reader->file_count == MAX_FILES)
		lines_refuse(&reader->lines, "an iolog has at most %d files", MAX_FILES);
	reader->file = &reader->files[reader->file_count++];
	*reader->file = (struct file){ .name = strdup(name) };
	if (!reader->file->name || !tsearch(reader->file, &reader->files_by_name, by_name))
		errx(1, "no memory for the names of %u files", reader->file_count);
}

static void free_name(void *file)
{
	free((void *)((struct file *)file)->name);
}

static void add_bytes(struct reader *reader, enum trace_action action, u64 offset, u64 length)
{
	const u64 first = offset / NVDC_PAGE_SIZE,
		  end = DIV_ROUND_UP(offset + length, NVDC_PAGE_SIZE);
	const size_t before = reader->trace->length;
	u64 *pages = &reader->file->pages;

	if (!length)
		return;
	if (action == TRACE_TRIM) {
		/* The driver zeroes part of a page by writing to it. */
		u64 whole = DIV_ROUND_UP(offset, NVDC_PAGE_SIZE);
		u64 whole_end = max_t(u64, (offset + length) / NVDC_PAGE_SIZE, whole);

		add(reader, TRACE_WRITE, first, whole - first);
		add(reader, TRACE_TRIM, whole, whole_end - whole);
		add(reader, TRACE_WRITE, whole_end, end - whole_end);
	} else {
		add(reader, action, first, end - first);
	}
	*pages = max_t(u64, *pages, end);
	note_file_of_steps(reader, before);
}

static void take_action(struct reader *reader, const char *action, u64 offset, u64 length,
			bool stamped)
{
	if (!strcasecmp(action, "read"))
		add_bytes(reader, TRACE_READ, offset, length);
	else if (!strcasecmp(action, "write"))
		add_bytes(reader, TRACE_WRITE, offset, length);
	else if (!strcasecmp(action, "trim"))
		add_bytes(reader, TRACE_TRIM, offset, length);
	else if (!stamped && !strcasecmp(action, "wait"))
		set_time(reader, reader->now_ns + 1000 * offset);
	else if (strcasecmp(action, "sync") && strcasecmp(action, "datasync") &&
		 strcasecmp(action, "sync_file_range"))
		lines_refuse(&reader->lines, "'%.40s' is not read, write, trim, sync or datasync",
			     action);
}

/* It goes from the right, since fio does not quote a name that has spaces. */
static void read_iolog_line(struct reader *reader, char *line, bool stamped)
{
	char *end = line + strlen(line), *name = line;
	const char *action = take_last_word(line, &end), *offset = NULL, *length = NULL;

	if (isdigit((unsigned char)*action) ||
	    (strcasecmp(action, "add") && strcasecmp(action, "open") &&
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
		set_time(reader, 1000 * number_in(reader, line, "time", TRACE_MAX_NS));
	}

	if (!length && !strcasecmp(action, "add"))
		add_file(reader, name);
	if (!choose_file(reader, name))
		lines_refuse(&reader->lines, "the file '%.100s' was never added", name);
	if (length)
		take_action(reader, action, number_in(reader, offset, "offset", MAX_BYTES),
			    number_in(reader, length, "length", MAX_BYTES), stamped);
}

/* Lays the files end to end, in the order that they were added. */
static void place_files(struct reader *reader)
{
	struct trace *trace = reader->trace;

	trace->pages = 0;
	for (unsigned int i = 0; i < reader->file_count; i++) {
		reader->files[i].start = trace->pages;
		trace->pages += reader->files[i].pages;
	}
	if (trace->pages > NVDC_MAX_PAGES)
		errx(1, "%s: its files add up to more than 32T, the largest capacity",
		     reader->lines.path);
	for (size_t i = 0; i < min_t(size_t, trace->length, reader->file_room); i++)
		trace->steps[i].page += reader->files[reader->file_of_step[i]].start;
}

/* 2 or 3, or 0 if @line is not the header of an iolog. */
static int iolog_version(struct reader *reader, const char *line)
{
	if (tolower((unsigned char)*line) != 'f' ||
	    strncasecmp(line, "fio version", strlen("fio version")))
		return 0;
	if (nvdc_name_matches(line, "fio version 2 iolog"))
		return 2;
	if (!nvdc_name_matches(line, "fio version 3 iolog"))
		lines_refuse(&reader->lines, "only fio's iolog versions 2 and 3 are known");
	return 3;
}

static void read_iolog(struct reader *reader, int version)
{
	char *line;

	reader->files = resize(NULL, MAX_FILES, sizeof(*reader->files));
	while ((line = lines_next(&reader->lines))) {
		if (iolog_version(reader, line))
			lines_refuse(
				&reader->lines,
				"a second iolog starts here; fio appends, so give each job a file of its own, and remove it before each run");
		if (*line != '#')
			read_iolog_line(reader, line, version == 3);
	}
	place_files(reader);
	tdestroy(reader->files_by_name, free_name);
	free(reader->files);
	free(reader->file_of_step);
}

/* Takes "SECONDS.FRACTION:" and gives what follows, or NULL. */
static char *read_stamp(struct reader *reader, char *text)
{
	char *point = text + strspn(text, "0123456789"), *end;
	u64 ns = 0, unit = 1000000000;

	if (point == text || point - text > 10 || *point != '.')
		return NULL;
	for (end = point + 1; isdigit((unsigned char)*end); end++)
		ns += (*end - '0') * (unit /= 10);
	if (*end != ':')
		return NULL;
	ns += 1000000000 * strtoull(text, NULL, 10);
	if (!reader->has_origin)
		reader->origin_ns = ns;
	reader->has_origin = true;
	set_time(reader, ns - min_t(u64, ns, reader->origin_ns));
	return end + 1;
}

static u64 field_in(struct reader *reader, const char *word, const char *name, u64 most)
{
	size_t length = strlen(name);

	if (strncasecmp(word, name, length) || word[length] != '=')
		lines_refuse(&reader->lines, "expected %s=, not '%.40s'", name, word);
	return number_in(reader, word + length + 1, name, most);
}

static void check_device(struct reader *reader, const char *device)
{
	if (!*reader->device)
		snprintf(reader->device, sizeof(reader->device), "%s", device);
	if (strcasecmp(reader->device, device))
		lines_refuse(&reader->lines,
			     "events of %s follow those of %s; keep one device's, with grep",
			     device, reader->device);
}

static void read_event(struct reader *reader, char *line)
{
	char *words[MAX_WORDS], *rest = NULL;
	int count;
	bool trims;
	u64 page;

	/* The task's name comes first, and may hold anything. */
	for (char *at = strchr(line, ']'); !rest && at && (at = strchr(at, ' '));)
		rest = read_stamp(reader, ++at);
	count = rest ? split(skip_blanks(rest), words) : 0;
	if (!count && (strstr(line, "[LOST ") || strstr(line, " DROPPED]")))
		lines_refuse(&reader->lines,
			     "the kernel lost events; raise buffer_size_kb and record again");
	if (!count || words[0][strlen(words[0]) - 1] != ':')
		lines_refuse(&reader->lines,
			     "this is neither a trace event nor the start of a fio iolog");

	/* perf script puts the group first. */
	if (!strncasecmp(words[0], "nvdc:", strlen("nvdc:")))
		words[0] += strlen("nvdc:");
	trims = !strcasecmp(words[0], "nvdc_trim:");
	if (!trims && strcasecmp(words[0], "nvdc_access:"))
		return;
	if (count != 3 && (count != 4 || strncasecmp(words[3], "device=", strlen("device="))))
		lines_refuse(&reader->lines, "expected page= and %s=", trims ? "count" : "write");
	check_device(reader, count == 4 ? words[3] + strlen("device=") : "nvdc0");
	page = field_in(reader, words[1], "page", NVDC_MAX_PAGES);
	if (trims)
		add(reader, TRACE_TRIM, page, field_in(reader, words[2], "count", NVDC_MAX_PAGES));
	else
		add(reader, field_in(reader, words[2], "write", 1) ? TRACE_WRITE : TRACE_READ, page,
		    1);
}

/* Whether it is a comment, or what trace-cmd report prints ahead of the events. */
static bool skip_remark(struct reader *reader, const char *line)
{
	unsigned long kept, written;

	if (*line != '#')
		return !strncasecmp(line, "cpus=", strlen("cpus="));
	if (sscanf(line, "# entries-in-buffer/entries-written: %lu/%lu", &kept, &written) == 2 &&
	    kept < written)
		lines_refuse(&reader->lines,
			     "the kernel lost %lu events; raise buffer_size_kb and record again",
			     written - kept);
	return true;
}

static char *next_entry(struct reader *reader)
{
	char *line;

	while ((line = lines_next(&reader->lines)) && skip_remark(reader, line))
		;
	return line;
}

void trace_load(struct trace *trace, const char *path)
{
	struct reader reader = { .trace = trace };
	char *line;
	int version;

	lines_open(&reader.lines, path);
	line = next_entry(&reader);
	version = line ? iolog_version(&reader, line) : 0;
	if (version)
		read_iolog(&reader, version);
	else
		for (; line; line = next_entry(&reader))
			read_event(&reader, line);
	lines_close(&reader.lines);

	if (!trace->length)
		errx(1, "%s has no reads, writes or trims", path);
	for (size_t i = trace->length; i--;)
		trace->steps[i].ns -= trace->steps[0].ns;
}
