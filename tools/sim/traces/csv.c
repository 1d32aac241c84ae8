// SPDX-License-Identifier: MIT
/* See csv.h. A header row may put the columns in another order, if it has their makers' names. */
#include "csv.h"
#include "words.h"

#define MAX_HOST 100

struct row {
	char *fields[CSV_MAX_FIELDS];
	int count;
};

/* Spreadsheets also save with semicolons, where the comma is the decimal point, or with tabs. */
static char separator_of(const char *line)
{
	if (strchr(line, ';'))
		return ';';
	return strchr(line, ',') ? ',' : '\t';
}

static bool is_padding(char c)
{
	return is_blank(c) || c == '"';
}

/* Leaves out empty fields at the end. */
static void split_row(char *text, char separator, struct row *row)
{
	bool more = true;

	row->count = 0;
	for (int i = 0; more && i < CSV_MAX_FIELDS; i++) {
		char *start = text, *end;

		while (*text && *text != separator)
			text++;
		more = *text;
		for (end = text++; end > start && is_padding(end[-1]);)
			end--;
		for (*end = '\0'; is_padding(*start);)
			start++;
		row->fields[i] = start;
		if (*start)
			row->count = i + 1;
	}
}

/* "Disk number" is DiskNumber, and "Device ID" is device_id. */
static bool is_named(const char *field, const char *name)
{
	for (;; field++, name++) {
		field += strspn(field, " _-");
		name += *name == '_';
		if (tolower((unsigned char)*field) != tolower((unsigned char)*name))
			return false;
		if (!*name)
			return true;
	}
}

static int find_field(const struct row *header, const char *name)
{
	for (int i = 0; i < header->count; i++)
		if (is_named(header->fields[i], name))
			return i;
	return -1;
}

/* With no @header they are in their makers' order. Gives false if it lacks a name. */
static bool place_columns(const struct csv_layout *layout, const struct row *header,
			  struct csv_state *state)
{
	int i;

	memset(state->place, -1, sizeof(state->place));
	for (i = 0; layout->columns[i].name; i++) {
		const struct csv_column *column = &layout->columns[i];

		state->place[column->role] = header ? find_field(header, column->name) : i;
		if (state->place[column->role] < 0 && column->role != CSV_UNUSED)
			return false;
	}
	state->fields = header ? header->count : i;
	return true;
}

static bool has_all_fields(const struct csv_layout *layout, const struct csv_state *state,
			   const struct row *row)
{
	return row->count == state->fields || (layout->may_have_more && row->count > state->fields);
}

bool csv_fits(const struct trace_format *format, const char *line)
{
	const struct csv_layout *layout = format->layout;
	char copy[LINES_MAX_LENGTH + 1];
	struct csv_state state;
	const char *kind;
	struct row row;

	split_row(strcpy(copy, line), separator_of(line), &row);
	if (place_columns(layout, &row, &state))
		return true;
	place_columns(layout, NULL, &state);
	if (!has_all_fields(layout, &state, &row))
		return false;
	kind = row.fields[state.place[CSV_KIND]];
	return !strcasecmp(kind, layout->read) || !strcasecmp(kind, layout->write);
}

static void __attribute__((noreturn)) refuse_shape(const struct reader *reader, const char *why)
{
	const struct csv_column *column = reader->format->layout->columns;
	char names[128], *at = names;

	for (; column->name; column++)
		at += sprintf(at, "%s%s", at == names ? "" : ",", column->name);
	lines_refuse(&reader->lines, "%s; the columns of %s are %s", why, reader->format->name,
		     names);
}

/* Other names are taken to be for the usual order, unless a known one says otherwise. */
static void read_header(struct reader *reader, struct csv_state *state, const struct row *header)
{
	const struct csv_layout *layout = reader->format->layout;

	if (place_columns(layout, header, state))
		return;
	place_columns(layout, NULL, state);
	if (!has_all_fields(layout, state, header))
		refuse_shape(reader, "this is neither a request nor a header row");
	for (int i = 0; layout->columns[i].name; i++) {
		const int place = find_field(header, layout->columns[i].name);

		if (place >= 0 && place != i)
			refuse_shape(reader,
				     "columns in another order must all have their usual names");
	}
}

static u64 time_in(struct reader *reader, char *field)
{
	const u64 tick_ns = reader->format->layout->tick_ns;

	if (tick_ns)
		return tick_ns * reader_number(reader, field, "time", U64_MAX / tick_ns);
	if (strchr(field, ','))
		*strchr(field, ',') = '.';
	return reader_seconds_as_ns(reader, field);
}

static u64 bytes_in(struct reader *reader, const char *field, const char *what, u64 unit)
{
	return unit * reader_number(reader, field, what, READER_MAX_BYTES / unit);
}

static void set_volume(struct reader *reader, const char *host, const char *number)
{
	char name[MAX_HOST + 16], *at;

	reader_number(reader, number, reader->format->volume_noun, U64_MAX);
	while (*number == '0' && is_digit(number[1]))
		number++;
	if (host && (!*host || strlen(host) + strlen(number) > MAX_HOST))
		lines_refuse(&reader->lines, "the host's name is empty or too long");
	if (host) {
		at = stpcpy(name, host);
		*at++ = '_';
		strcpy(at, number);
	}
	reader_set_volume(reader, host ? name : number);
}

static void read_request(struct reader *reader, const int *place, char *const *fields)
{
	const struct csv_layout *layout = reader->format->layout;
	const char *kind = fields[place[CSV_KIND]];
	const bool reads = !strcasecmp(kind, layout->read);
	u64 ns, offset, size;

	if (!reads && strcasecmp(kind, layout->write))
		lines_refuse(&reader->lines, "'%.40s' is neither %s nor %s", kind, layout->read,
			     layout->write);
	ns = time_in(reader, fields[place[CSV_TIME]]);
	offset = bytes_in(reader, fields[place[CSV_OFFSET]], "offset", layout->offset_unit);
	size = bytes_in(reader, fields[place[CSV_SIZE]], "size", layout->size_unit);

	set_volume(reader, place[CSV_HOST] < 0 ? NULL : fields[place[CSV_HOST]],
		   fields[place[CSV_VOLUME]]);
	if (!reader->volumes.current->kept)
		return;
	reader_set_time(reader, ns);
	reader_add_bytes(reader, reads ? TRACE_READ : TRACE_WRITE, offset, size);
}

void csv_read_line(struct reader *reader, char *line)
{
	const struct csv_layout *layout = reader->format->layout;
	struct csv_state *state = reader->state;
	/* Files that were joined have a header row each. */
	const bool is_header = !has_a_number(line);
	struct row row;

	if (is_comment(line))
		return;
	if (!state->separator) {
		state->separator = separator_of(line);
		place_columns(layout, NULL, state);
	}
	split_row(line, state->separator, &row);
	if (!row.count)
		return;
	if (is_header && (!reader->volumes.count || find_field(&row, layout->columns->name) >= 0))
		read_header(reader, state, &row);
	else if (has_all_fields(layout, state, &row))
		read_request(reader, state->place, row.fields);
	else
		refuse_shape(reader, row.count < state->fields ? "it has too few fields" :
								 "it has too many fields");
}
