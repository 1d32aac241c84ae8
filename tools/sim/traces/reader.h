/* SPDX-License-Identifier: MIT */
/* What a format provides, and what it calls to turn a line's request into steps. */
#ifndef SIM_TRACES_READER_H
#define SIM_TRACES_READER_H

#include "volumes.h"

#define SECTOR_SIZE 512
#define NS_PER_SECOND 1000000000ull
#define READER_MAX_BYTES (NVDC_MAX_PAGES * NVDC_PAGE_SIZE)
/* The most that one line makes: the longest run, and a part of a page at each end. */
#define READER_LINE_STEPS (DIV_ROUND_UP(NVDC_MAX_PAGES, TRACE_MAX_COUNT) + 2)

struct reader {
	struct lines lines;
	const struct trace_format *format;
	void *state; /* the format's own; starts zeroed */
	struct volumes volumes;
	bool past_first_volume; /* some step is of a volume that is laid after another */
	u64 now_ns, origin_ns; /* on the trace's clock: the latest time, and the first step's */
	u64 steps;
	struct trace_batch batch;
};

struct trace_format {
	const char *name;
	const char *volume_noun;
	bool joins_volumes; /* they are laid end to end unless one is chosen */
	size_t state_size;
	const struct csv_layout *layout; /* only for those of csv.h */
	/* Whether a trace that starts with @line is of this format. */
	bool (*fits)(const struct trace_format *format, const char *line);
	/* Gets every line that is not blank, and may change it. Adds at most one request. */
	void (*read_line)(struct reader *reader, char *line);
};

/* Makes it the current volume. */
void reader_set_volume(struct reader *reader, const char *name);
/* A time that goes back is taken for the latest so far. */
void reader_set_time(struct reader *reader, u64 ns);
/* These two are for the current volume and time, and do nothing if the volume is left out. */
void reader_add_pages(struct reader *reader, enum trace_action action, u64 page, u64 count);
void reader_add_bytes(struct reader *reader, enum trace_action action, u64 offset, u64 length);
/* Takes back every step so far. Gives false if it is too late for that. */
bool reader_start_over(struct reader *reader);

/* Both refuse the line if @word is anything else. @what names it. */
u64 reader_number(struct reader *reader, const char *word, const char *what, u64 most);
u64 reader_seconds_as_ns(struct reader *reader, const char *word);

#endif /* SIM_TRACES_READER_H */
