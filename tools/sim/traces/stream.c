// SPDX-License-Identifier: MIT
/* See stream.h. */
#include <err.h>
#include <stdlib.h>

#include "detect.h"
#include "packed.h"
#include "spool.h"
#include "stream.h"

/* A trace of several volumes may have billions of lines; this many more are searched for names. */
#define LINES_FOR_NAMES 1000000

struct trace_stream {
	struct reader reader;
	const struct trace_format *wanted;
	bool ended; /* the file has no more lines */
	bool set_aside; /* all steps still to come are in the spool, or with none in the batch */
	bool batch_is_due;
	FILE *spool;
};

struct trace_stream *trace_open(const struct trace_source *source)
{
	const struct trace_format *wanted = source->format ? format_find(source->format) : NULL;
	struct trace_stream *stream = calloc(1, sizeof(*stream));

	if (!stream)
		errx(1, "no memory to read %s", source->path);
	stream->wanted = wanted;
	stream->reader.volumes.choice = source->volume;
	lines_open(&stream->reader.lines, source->path);
	return stream;
}

static void check_whole(struct reader *reader)
{
	volumes_check(&reader->volumes, &reader->lines);
	if (!reader->steps)
		errx(1, "%s has no reads, writes or trims", reader->lines.path);
}

static char *next_line(struct trace_stream *stream)
{
	struct reader *reader = &stream->reader;
	const unsigned long clash = reader->volumes.clash_line;

	if (!reader->format) {
		refuse_if_packed(&reader->lines);
		return format_detect(reader, stream->wanted);
	}
	if (clash && reader->lines.number - clash > LINES_FOR_NAMES)
		return NULL;
	return lines_next(&reader->lines);
}

/* Gives false if there were no more steps. */
static bool parse_batch(struct trace_stream *stream)
{
	struct reader *reader = &stream->reader;

	reader->batch.length = 0;
	while (!stream->ended && reader->batch.length <= TRACE_BATCH_STEPS - READER_LINE_STEPS) {
		char *line = next_line(stream);

		stream->ended = !line;
		if (line)
			reader->format->read_line(reader, line);
		else
			check_whole(reader);
	}
	return reader->batch.length;
}

/* The current batch, and all that follows it. */
static void set_aside(struct trace_stream *stream)
{
	struct reader *reader = &stream->reader;

	if (!stream->ended) {
		stream->spool = spool_create();
		do
			spool_write(stream->spool, &reader->batch);
		while (parse_batch(stream));
	}
	volumes_lay_out(&reader->volumes);
	if (!stream->spool)
		volumes_place(&reader->volumes, &reader->batch);
	stream->set_aside = true;
}

static void restart(struct trace_stream *stream)
{
	if (stream->spool)
		spool_rewind(stream->spool);
	else
		stream->batch_is_due = true;
}

void trace_rewind(struct trace_stream *stream)
{
	if (!stream->set_aside) {
		parse_batch(stream);
		set_aside(stream);
	}
	restart(stream);
}

const struct trace_batch *trace_next(struct trace_stream *stream)
{
	struct reader *reader = &stream->reader;

	if (!stream->set_aside) {
		if (!parse_batch(stream))
			return NULL;
		/* Where a later volume starts is known only when the earlier ones have ended. */
		if (!reader->past_first_volume)
			return &reader->batch;
		set_aside(stream);
		restart(stream);
	}
	if (stream->batch_is_due) {
		stream->batch_is_due = false;
		return &reader->batch;
	}
	if (!stream->spool || !spool_read(stream->spool, &reader->batch))
		return NULL;
	volumes_place(&reader->volumes, &reader->batch);
	return &reader->batch;
}

u64 trace_pages(const struct trace_stream *stream)
{
	return stream->reader.volumes.pages;
}

void trace_close(struct trace_stream *stream)
{
	if (stream->spool)
		fclose(stream->spool);
	volumes_free(&stream->reader.volumes);
	lines_close(&stream->reader.lines);
	free(stream->reader.state);
	free(stream);
}
