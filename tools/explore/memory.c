// SPDX-License-Identifier: MIT
/* Follows the trace, and builds images. */
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/system.h"
#include "memory.h"

static size_t lines_in(size_t size)
{
	return (size + TRACE_LINE - 1) / TRACE_LINE;
}

static void *grow(void *items, size_t count, size_t new_count, size_t item_size)
{
	char *grown = allocated(reallocarray(items, new_count + 1, item_size));

	memset(grown + count * item_size, 0, (new_count - count) * item_size);
	return grown;
}

static struct file *find_file(struct memory *memory, uint64_t id)
{
	for (size_t i = 0; i < memory->file_count; i++)
		if (trace_file_id(memory->files[i].name) == id)
			return &memory->files[i];
	return NULL;
}

static struct file *add_file(struct memory *memory, const char *name, size_t size)
{
	struct file *file = find_file(memory, trace_file_id(name));

	if (size > TRACE_MAX_FILE_BYTES || (!file && memory->file_count == TRACE_MAX_FILES))
		die("%s: the limit is %d files of %lu MiB", name, TRACE_MAX_FILES,
		    TRACE_MAX_FILE_BYTES >> 20);
	if (!file) {
		file = &memory->files[memory->file_count++];
		file->name = allocated(strdup(name));
	}
	if (size < file->size)
		die("%s became shorter, which the explorer cannot follow", name);
	file->durable = grow(file->durable, lines_in(file->size), lines_in(size), TRACE_LINE);
	file->newest =
		grow(file->newest, lines_in(file->size), lines_in(size), sizeof(*file->newest));
	file->listed =
		grow(file->listed, lines_in(file->size), lines_in(size), sizeof(*file->listed));
	file->size = size;
	return file;
}

void memory_load(struct memory *memory, const char *folder)
{
	DIR *listing = opendir(folder);
	const struct dirent *entry;

	if (!listing)
		die("%s: %m", folder);
	while ((entry = readdir(listing))) {
		struct stat status;
		struct file *file;
		int fd;

		if (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, ".."))
			continue;
		fd = openat(dirfd(listing), entry->d_name, O_RDONLY | O_NONBLOCK);
		if (fstat(fd, &status) || !S_ISREG(status.st_mode))
			die("%s: only regular files can be in $NVDC_DIR", entry->d_name);
		file = add_file(memory, entry->d_name, status.st_size);
		if (read(fd, file->durable, file->size) != status.st_size)
			die("cannot read %s: %m", entry->d_name);
		close(fd);
	}
	closedir(listing);
}

static void store(struct memory *memory, struct file *file, size_t line, const char *bytes,
		  uint64_t time)
{
	struct version *version = allocated(malloc(sizeof(*version)));

	*version = (struct version){ .older = file->newest[line], .time = time };
	memcpy(version->bytes, bytes, TRACE_LINE);
	file->newest[line] = version;
	if (file->listed[line])
		return;
	file->listed[line] = true;
	memory->doubts = grow(memory->doubts, memory->doubt_count, memory->doubt_count + 1,
			      sizeof(*memory->doubts));
	memory->doubts[memory->doubt_count++] = (struct doubt){ file, line, NULL };
}

static void make_durable(struct file *file, size_t line, uint64_t before)
{
	struct version **link = &file->newest[line];

	while (*link && (*link)->time >= before)
		link = &(*link)->older;
	if (*link)
		memcpy(file->durable + line * TRACE_LINE, (*link)->bytes, TRACE_LINE);
	while (*link) {
		struct version *version = *link;

		*link = version->older;
		free(version);
	}
}

void memory_apply(struct memory *memory, const struct trace_record *record, const char *payload,
		  uint64_t time)
{
	struct file *file = find_file(memory, record->file);

	if (record->type == TRACE_MAPPED)
		add_file(memory, payload, record->count)->mapped = true;
	if (record->type == TRACE_STORED)
		store(memory, file, record->line, payload, time);
	for (size_t i = 0; record->type == TRACE_DURABLE && i < record->count; i++)
		make_durable(file, record->line + i, record->time);
}

void memory_add_last_stores(struct memory *memory, const char *live, const char *seen)
{
	for (struct file *file = memory->files; file < memory->files + memory->file_count; file++) {
		size_t size = 0, seen_size;
		const char *now =
			file->mapped ? map_file(text_of("%s/%s", live, file->name), &size) : NULL;
		const char *before = map_file(text_of("%s/%s", seen, file->name), &seen_size);

		for (size_t at = 0; at < size && at < seen_size; at += TRACE_LINE)
			if (memcmp(now + at, before + at, TRACE_LINE))
				store(memory, file, at / TRACE_LINE, now + at, UINT64_MAX);
	}
}

static const struct version *newest_of(const struct doubt *doubt)
{
	return doubt->file->newest[doubt->line];
}

/* Its versions, and its durable bytes. */
static uint64_t choices_of(const struct doubt *doubt)
{
	uint64_t count = 1;

	for (const struct version *version = newest_of(doubt); version; version = version->older)
		count++;
	return count;
}

static void choose(struct doubt *doubt, uint64_t age)
{
	for (doubt->chosen = newest_of(doubt); age--;)
		doubt->chosen = doubt->chosen->older;
}

uint64_t memory_count_images(struct memory *memory, uint64_t most)
{
	uint64_t images = 1;
	size_t kept = 0;

	for (size_t i = 0; i < memory->doubt_count; i++) {
		struct doubt doubt = memory->doubts[i];

		doubt.file->listed[doubt.line] = newest_of(&doubt);
		doubt.chosen = NULL;
		if (newest_of(&doubt))
			memory->doubts[kept++] = doubt;
		if (images < most)
			images *= choices_of(&doubt);
	}
	memory->doubt_count = kept;
	return images < most ? images : most;
}

void memory_choose_by_number(struct memory *memory, uint64_t number)
{
	for (size_t i = 0; i < memory->doubt_count; i++) {
		uint64_t choices = choices_of(&memory->doubts[i]);

		choose(&memory->doubts[i], number % choices);
		number /= choices;
	}
}

/*
 * Bugs show when nearly all lines arrive or nearly none, or when one object
 * arrives whole and another not at all. Fair coins would seldom give those.
 */
void memory_choose_at_random(struct memory *memory, unsigned short *random)
{
	const double few = 1.0 / (memory->doubt_count + 1);
	const double shares[] = { 0, few, 0.5, 0.5, 0.5, 1 - few, 1 };
	double share = shares[nrand48(random) % (sizeof(shares) / sizeof(shares[0]))];
	bool by_runs = nrand48(random) % 2, arrives = false;

	for (size_t i = 0; i < memory->doubt_count; i++) {
		struct doubt *doubt = &memory->doubts[i];

		if (!by_runs || !i || doubt[-1].line + 1 != doubt->line)
			arrives = erand48(random) < share;
		doubt->chosen = NULL;
		if (arrives)
			choose(doubt,
			       nrand48(random) % 2 ? 0 : nrand48(random) % (choices_of(doubt) - 1));
	}
}

uint64_t memory_hash_choice(const struct memory *memory)
{
	uint64_t hash = 0;

	for (size_t i = 0; i < memory->doubt_count; i++)
		hash = (hash ^ hash >> 29 ^
			(memory->doubts[i].chosen ? memory->doubts[i].chosen->time : 1)) *
		       0x9e3779b97f4a7c15;
	return hash;
}

void memory_write(const struct memory *memory, const char *folder)
{
	int at;

	remake_folder(folder);
	at = open(folder, O_PATH);
	for (const struct file *file = memory->files; file < memory->files + memory->file_count;
	     file++) {
		int fd = openat(at, file->name, O_WRONLY | O_CREAT, 0600);
		bool whole = write(fd, file->durable, file->size) == (ssize_t)file->size;

		for (const struct doubt *doubt = memory->doubts;
		     doubt < memory->doubts + memory->doubt_count; doubt++)
			if (doubt->file == file && doubt->chosen)
				whole &= pwrite(fd, doubt->chosen->bytes, TRACE_LINE,
						doubt->line * TRACE_LINE) == TRACE_LINE;
		if (!whole || ftruncate(fd, file->size) || close(fd))
			die("cannot write %s/%s: %m", folder, file->name);
	}
	close(at);
}
