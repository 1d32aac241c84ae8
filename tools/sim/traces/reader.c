// SPDX-License-Identifier: MIT
/* See reader.h. */
#include <stdlib.h>

#include "model/base/parse.h"
#include "reader.h"
#include "words.h"

#define SAFE_DIGITS 19
#define MAX_SECONDS (U64_MAX / NS_PER_SECOND - 1)

void reader_set_volume(struct reader *reader, const char *name)
{
	volumes_find_or_add(&reader->volumes, name, &reader->lines);
}

void reader_set_time(struct reader *reader, u64 ns)
{
	reader->now_ns = max_t(u64, reader->now_ns, ns);
	if (reader->steps && reader->now_ns - reader->origin_ns > TRACE_MAX_NS)
		lines_refuse(&reader->lines, "its time is over %llu s after the first request's",
			     TRACE_MAX_NS / NS_PER_SECOND);
}

static void reach(struct reader *reader, u64 end)
{
	struct volumes *volumes = &reader->volumes;

	if (end <= volumes->current->pages)
		return;
	volumes->pages += end - volumes->current->pages;
	volumes->current->pages = end;
	if (volumes->pages > NVDC_MAX_PAGES)
		lines_refuse(&reader->lines,
			     "its %ss add up to more than 32T, the largest capacity",
			     volumes->noun);
}

void reader_add_pages(struct reader *reader, enum trace_action action, u64 page, u64 count)
{
	const struct volumes *volumes = &reader->volumes;
	const u16 volume = volumes->current - volumes->items;
	struct trace_batch *batch = &reader->batch;

	if (!count || !volumes->current->kept)
		return;
	if (page > NVDC_MAX_PAGES || count > NVDC_MAX_PAGES - page)
		lines_refuse(&reader->lines, "it reaches past 32T, the largest capacity");
	reach(reader, page + count);
	reader->past_first_volume |= volume && volumes->end_to_end;
	if (!reader->steps)
		reader->origin_ns = reader->now_ns;

	for (u64 part; count; page += part, count -= part) {
		part = min_t(u64, count, TRACE_MAX_COUNT);
		batch->volumes[batch->length] = volume;
		batch->steps[batch->length++] =
			(struct trace_step){ reader->now_ns - reader->origin_ns, page, part,
					     action };
		reader->steps++;
	}
}

void reader_add_bytes(struct reader *reader, enum trace_action action, u64 offset, u64 length)
{
	const u64 first = offset / NVDC_PAGE_SIZE,
		  end = DIV_ROUND_UP(offset + length, NVDC_PAGE_SIZE);

	if (!length)
		return;
	if (action == TRACE_TRIM) {
		/* The driver zeroes part of a page by writing to it. */
		u64 whole = DIV_ROUND_UP(offset, NVDC_PAGE_SIZE);
		u64 whole_end = max_t(u64, (offset + length) / NVDC_PAGE_SIZE, whole);

		reader_add_pages(reader, TRACE_WRITE, first, whole - first);
		reader_add_pages(reader, TRACE_TRIM, whole, whole_end - whole);
		reader_add_pages(reader, TRACE_WRITE, whole_end, end - whole_end);
	} else {
		reader_add_pages(reader, action, first, end - first);
	}
}

bool reader_start_over(struct reader *reader)
{
	if (reader->steps != reader->batch.length)
		return false;
	for (unsigned int i = 0; i < reader->volumes.count; i++)
		reader->volumes.items[i].pages = 0;
	reader->volumes.pages = reader->steps = reader->batch.length = 0;
	return true;
}

u64 reader_number(struct reader *reader, const char *word, const char *what, u64 most)
{
	u64 number = 0;
	int digits = 0;

	/* A trace has millions of numbers, nearly all plain decimals that cannot overflow. */
	for (; digits < SAFE_DIGITS && is_digit(word[digits]); digits++)
		number = 10 * number + (word[digits] - '0');
	if (((!digits || word[digits]) && nvdc_parse_number(word, &number)) || number > most)
		lines_refuse(&reader->lines, "the %s '%.40s' is not a whole number up to %ju", what,
			     word, (uintmax_t)most);
	return number;
}

u64 reader_seconds_as_ns(struct reader *reader, const char *word)
{
	u64 seconds = 0, ns = 0, unit = NS_PER_SECOND;
	const char *at = word;
	long double real;
	char *end;

	for (; is_digit(*at) && seconds <= MAX_SECONDS; at++)
		seconds = 10 * seconds + (*at - '0');
	if (at > word && *at == '.')
		for (at++; is_digit(*at); at++)
			ns += (*at - '0') * (unit /= 10);
	if (at > word && !*at && seconds <= MAX_SECONDS)
		return seconds * NS_PER_SECOND + ns;

	/* A script that rewrote the trace may have printed 1e-05. */
	real = strtold(word, &end);
	if (end == word || *end || !(real >= 0 && real <= MAX_SECONDS))
		lines_refuse(&reader->lines,
			     "the time '%.40s' is not a number of seconds up to %llu", word,
			     MAX_SECONDS);
	return real * NS_PER_SECOND + 0.5L;
}
