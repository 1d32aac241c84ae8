// SPDX-License-Identifier: MIT
/* See volumes.h. */
#include <err.h>
#include <search.h>
#include <stdlib.h>

#include "volumes.h"

#define NAMES_LENGTH 200

struct names {
	char text[NAMES_LENGTH + 100];
};

void volumes_start(struct volumes *volumes, const char *noun, bool joins)
{
	volumes->noun = noun;
	volumes->end_to_end = volumes->choice ? !strcasecmp(volumes->choice, "all") : joins;
	volumes->items = reallocarray(NULL, MAX_VOLUMES, sizeof(*volumes->items));
	if (!volumes->items)
		errx(1, "no memory for the trace's volumes");
}

static int by_name(const void *a, const void *b)
{
	return strcmp(((const struct volume *)a)->name, ((const struct volume *)b)->name);
}

bool volumes_find(struct volumes *volumes, const char *name)
{
	struct volume **found;

	if (volumes->current && !strcmp(volumes->current->name, name))
		return true;
	found = tfind(&(struct volume){ .name = (char *)name }, &volumes->by_name, by_name);
	volumes->current = found ? *found : NULL;
	return found;
}

void volumes_find_or_add(struct volumes *volumes, const char *name, const struct lines *lines)
{
	struct volume *volume = &volumes->items[volumes->count];

	if (volumes_find(volumes, name))
		return;
	if (volumes->count == MAX_VOLUMES)
		lines_refuse(lines, "a trace has at most %d %ss", MAX_VOLUMES, volumes->noun);
	*volume = (struct volume){ .name = strdup(name), .kept = true };
	if (!volume->name || !tsearch(volume, &volumes->by_name, by_name))
		errx(1, "no memory for the names of %u %ss", volumes->count, volumes->noun);
	volumes->current = volume;
	volumes->count++;

	if (volumes->end_to_end)
		return;
	if (volumes->choice) {
		volume->kept = !strcmp(name, volumes->choice);
	} else if (volumes->count > 1) {
		volumes->clash_line = volumes->clash_line ?: lines->number;
		volume->kept = volumes->items[0].kept = false;
	}
}

static struct names list_names(const struct volumes *volumes)
{
	struct names names = { "" };
	unsigned int listed = 0;
	int length = 0;

	while (listed < volumes->count && length < NAMES_LENGTH)
		length += sprintf(names.text + length, " %.60s", volumes->items[listed++].name);
	if (listed < volumes->count)
		sprintf(names.text + length, " and %u more", volumes->count - listed);
	return names;
}

void volumes_check(const struct volumes *volumes, struct lines *lines)
{
	const bool read_all = feof(lines->file) && lines->next == lines->end;

	if (volumes->clash_line) {
		lines->number = volumes->clash_line;
		lines_refuse(
			lines,
			"events of %.60s follow those of %.60s; choose a volume with --volume NAME, or lay them end to end with --volume all. Its %ss %s:%s",
			volumes->items[1].name, volumes->items[0].name, volumes->noun,
			read_all ? "are" : "include", list_names(volumes).text);
	}
	for (unsigned int i = 0; i < volumes->count; i++)
		if (volumes->items[i].kept)
			return;
	if (volumes->count)
		errx(1, "%s has no %s '%s'; give --volume one of:%s", lines->path, volumes->noun,
		     volumes->choice, list_names(volumes).text);
}

void volumes_lay_out(struct volumes *volumes)
{
	u64 start = 0;

	for (unsigned int i = 0; i < volumes->count; i++) {
		volumes->items[i].start = start;
		start += volumes->items[i].pages;
	}
}

void volumes_place(const struct volumes *volumes, struct trace_batch *batch)
{
	for (size_t i = 0; i < batch->length; i++)
		batch->steps[i].page += volumes->items[batch->volumes[i]].start;
}

static void free_name(void *volume)
{
	free(((struct volume *)volume)->name);
}

void volumes_free(struct volumes *volumes)
{
	tdestroy(volumes->by_name, free_name);
	free(volumes->items);
}
