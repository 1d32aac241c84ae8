// SPDX-License-Identifier: MIT
/*
 * blkparse's default text: "MAJOR,MINOR CPU SEQUENCE SECONDS PID ACTION RWBS SECTOR + SECTORS".
 *
 * A request has a line for each stage that it passes, and only one may count. That is Q, which is
 * what a driver such as ours would get. A trace that was filtered may have only D, or only C.
 */
#include <err.h>
#include <fnmatch.h>

#include "formats.h"
#include "words.h"

#define STAGES "CDQ" /* the best comes last */
#define OTHER_ACTIONS "ABFGIMPRSTUX"
#define MAX_SECTORS (READER_MAX_BYTES / SECTOR_SIZE)

enum {
	DEVICE,
	CPU,
	SEQUENCE,
	SECONDS,
	PID,
	ACTION,
	RWBS,
	SECTOR,
	PLUS,
	SECTORS,
	WORDS
};

struct blkparse {
	bool started;
	bool in_summary;
	const char *stage; /* in STAGES: the one that counts, or NULL */
};

/* It starts with "MAJOR,MINOR ". */
static bool is_event(const char *line)
{
	const char *comma = line + strspn(line, "0123456789"), *end = comma + 1;

	if (comma == line || *comma != ',')
		return false;
	while (is_digit(*end))
		end++;
	return end > comma + 1 && is_blank(*end);
}

static bool is_remark(const char *line)
{
	return starts_with(line, "Input file ") || starts_with(line, "Trace started at ");
}

static bool fits(const struct trace_format *format __always_unused, const char *line)
{
	int length = 0;

	sscanf(line, "%*u,%*u %*u %*u %*u.%*u%n", &length);
	return (is_event(line) && length) || is_remark(line);
}

/* For a CPU, for all of them, or with -s for a program. */
static bool starts_summary(const char *line)
{
	static const char *const headings[] = { "CPU[0-9]* (*):", "Total (*):", "Throughput (*",
						"* ([0-9]*)" };

	for (size_t i = 0; i < ARRAY_SIZE(headings); i++)
		if (!fnmatch(headings[i], line, FNM_CASEFOLD))
			return true;
	return false;
}

static void __attribute__((noreturn)) refuse_shape(const struct reader *reader)
{
	lines_refuse(
		&reader->lines,
		"expected blkparse's default: MAJOR,MINOR CPU SEQUENCE SECONDS PID ACTION RWBS SECTOR + SECTORS");
}

static void read_other_line(struct reader *reader, struct blkparse *state, char *line)
{
	char *words[RWBS];

	state->in_summary |= starts_summary(line);
	if (starts_with(line, "Skips:") && !starts_with(line, "Skips: 0 "))
		warnx("%s: line %lu: blktrace lost events, so requests are missing",
		      reader->lines.path, reader->lines.number);
	if (state->in_summary || is_remark(line))
		return;
	/* Or it may be a header row. */
	if (state->started || has_a_number(line) || split_words(line, words, RWBS) < RWBS)
		refuse_shape(reader);
}

/* Gives false if it has no data. An F ahead is a flush; one behind is FUA, and the rest are hints. */
static bool read_rwbs(struct reader *reader, const char *rwbs, enum trace_action *action)
{
	const char *kind = rwbs + (*rwbs == 'F');

	if (rwbs[strspn(rwbs, "RWDNFABEMSU")])
		lines_refuse(&reader->lines, "'%.40s' is not blkparse's RWBS", rwbs);
	*action = *kind == 'R' ? TRACE_READ : *kind == 'W' ? TRACE_WRITE : TRACE_TRIM;
	return *kind == 'R' || *kind == 'W' || *kind == 'D';
}

/* A trace may open with the late stages of requests that were queued before it began. */
static bool counts(struct reader *reader, struct blkparse *state, const char *stage)
{
	if (state->stage && stage <= state->stage)
		return stage == state->stage;
	if (state->stage && !reader_start_over(reader))
		lines_refuse(
			&reader->lines,
			"%c events start here, long after those of %c; keep one kind, with grep",
			*stage, *state->stage);
	state->stage = stage;
	return true;
}

static void read_request(struct reader *reader, struct blkparse *state, char **words, int count,
			 const char *stage)
{
	enum trace_action action;
	const bool has_data = read_rwbs(reader, words[RWBS], &action);
	u64 sector, sectors, ns = reader_seconds_as_ns(reader, words[SECONDS]);

	/* A bare flush or a SCSI command has no range, and goes on to "[PROGRAM]" or "(BYTES)". */
	for (int i = SECTOR; i <= PLUS && i < count; i++)
		if (*words[i] == '[' || *words[i] == '(')
			return;
	if (count <= SECTORS || strcmp(words[PLUS], "+"))
		refuse_shape(reader);
	if (!has_data)
		return;
	sectors = reader_number(reader, words[SECTORS], "size", MAX_SECTORS);
	/* Older kernels give a flush the sector -1. */
	if (!sectors)
		return;
	sector = reader_number(reader, words[SECTOR], "sector", MAX_SECTORS);

	reader_set_volume(reader, words[DEVICE]);
	if (!reader->volumes.current->kept || !counts(reader, state, stage))
		return;
	reader_set_time(reader, ns);
	reader_add_bytes(reader, action, sector * SECTOR_SIZE, sectors * SECTOR_SIZE);
}

static void read_event(struct reader *reader, struct blkparse *state, char *line)
{
	static const char stages[] = STAGES;
	char *words[WORDS];
	const int count = split_words(line, words, WORDS);
	const char *action, *stage;

	if (count <= RWBS)
		refuse_shape(reader);
	action = words[ACTION];
	stage = action[1] ? NULL : strchr(stages, *action);
	if (stage)
		read_request(reader, state, words, count, stage);
	else if (strlen(action) > 2 || action[strspn(action, OTHER_ACTIONS "m")])
		lines_refuse(&reader->lines, "'%.40s' is not one of blkparse's actions", action);
}

static void read_line(struct reader *reader, char *line)
{
	struct blkparse *state = reader->state;

	if (*line == '#')
		return;
	if (is_event(line)) {
		state->in_summary = false;
		read_event(reader, state, line);
	} else {
		read_other_line(reader, state, line);
	}
	state->started = true;
}

const struct trace_format blkparse_format = {
	.name = "blkparse",
	.volume_noun = "device",
	.state_size = sizeof(struct blkparse),
	.fits = fits,
	.read_line = read_line,
};
