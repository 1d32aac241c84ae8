// SPDX-License-Identifier: MIT
/* Follows the trace, and writes images. */
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "memory.h"

static u64 index_bytes(u64 size)
{
	return DIV_ROUND_UP(size, LINE) * sizeof(struct doubt *);
}

static void set_size(struct memory *memory, u32 number, u64 size)
{
	const struct contents *initial = &trace.files[number].initial;
	struct memory_file *file = &memory->files[number];

	file->doubts =
		sparse_grow(file->doubts, index_bytes(file->durable.size), index_bytes(size));
	contents_grow(&file->durable, size);
	for (u64 page = 0; !file->exists && (page = contents_next_page(initial, page)) != U64_MAX;
	     page++)
		contents_put(&file->durable, page * PAGE, initial->bytes + page * PAGE, PAGE);
	file->exists = true;
}

static void unlist(struct memory *memory, const struct doubt *doubt)
{
	*(doubt->newer ? &doubt->newer->older : &memory->newest) = doubt->older;
	if (doubt->older)
		doubt->older->newer = doubt->newer;
	memory->doubt_count--;
}

static void list_first(struct memory *memory, struct doubt *doubt)
{
	doubt->newer = NULL;
	doubt->older = memory->newest;
	if (memory->newest)
		memory->newest->newer = doubt;
	memory->newest = doubt;
	memory->doubt_count++;
}

static void drop(struct memory *memory, struct doubt *doubt)
{
	unlist(memory, doubt);
	memory->files[doubt->file].doubts[doubt->line] = NULL;
	free(doubt->stores.items);
	free(doubt);
}

static void store(struct memory *memory, const struct event *event)
{
	struct doubt **doubt = &memory->files[event->file].doubts[event->store.line];

	if (*doubt) {
		unlist(memory, *doubt);
	} else {
		*doubt = allocated(malloc(sizeof(**doubt)));
		**doubt = (struct doubt){ .file = event->file, .line = event->store.line };
	}
	list_first(memory, *doubt);
	*list_add((*doubt)->stores) = memory->time;
}

static bool note_flush(struct memory *memory, struct doubt *doubt, u64 time)
{
	u64 flusher = trace.events.items[time].flush.flusher;
	bool needed = doubt->flusher != flusher ||
		      doubt->flush_time < doubt->stores.items[doubt->stores.count - 1];

	doubt->flush_time = time;
	doubt->flusher = flusher;
	unlist(memory, doubt);
	list_first(memory, doubt);
	return needed;
}

static bool make_durable(struct memory *memory, struct doubt *doubt, u64 flush_time)
{
	size_t count = 0;

	while (count < doubt->stores.count && doubt->stores.items[count] < flush_time)
		count++;
	if (!count)
		return false;
	contents_put(&memory->files[doubt->file].durable, doubt->line * LINE,
		     memory_line(memory, doubt, count), LINE);
	doubt->stores.count -= count;
	memmove(doubt->stores.items, doubt->stores.items + count,
		doubt->stores.count * sizeof(u64));
	if (!doubt->stores.count)
		drop(memory, doubt);
	return true;
}

/* By the flush's lines or by the doubts, whichever are fewer: an msync() may cover a whole pool. */
static bool visit_flushed(struct memory *memory, u64 time,
			  bool (*visit)(struct memory *memory, struct doubt *doubt, u64 time))
{
	const struct event *flush = &trace.events.items[time];
	struct doubt **lines = memory->files[flush->file].doubts + flush->flush.line;
	bool any = false;

	if (flush->flush.count <= memory->doubt_count) {
		for (u64 i = 0; i < flush->flush.count; i++)
			any |= lines[i] && visit(memory, lines[i], time);
		return any;
	}
	for (struct doubt *doubt = memory->newest, *older; doubt; doubt = older) {
		older = doubt->older;
		if (doubt->file == flush->file &&
		    doubt->line - flush->flush.line < flush->flush.count)
			any |= visit(memory, doubt, time);
	}
	return any;
}

bool memory_step(struct memory *memory)
{
	const struct event *event = &trace.events.items[memory->time];
	bool changed = event->type != EVENT_POINT;

	if (event->type == EVENT_SIZE)
		set_size(memory, event->file, event->size);
	else if (event->type == EVENT_STORE)
		store(memory, event);
	else if (event->type == EVENT_FLUSH)
		changed = visit_flushed(memory, memory->time, note_flush);
	else if (event->type == EVENT_DURABLE)
		changed = visit_flushed(memory, event->flush_time, make_durable);
	memory->time++;
	return changed;
}

void memory_free(struct memory *memory)
{
	while (memory->newest)
		drop(memory, memory->newest);
	for (struct memory_file *file = memory->files; file < memory->files + TRACE_MAX_FILES;
	     file++) {
		if (file->exists)
			munmap(file->doubts, index_bytes(file->durable.size) ?: 1);
		contents_free(&file->durable);
	}
}

const char *memory_line(const struct memory *memory, const struct doubt *doubt, size_t stores)
{
	return stores ? trace.events.items[doubt->stores.items[stores - 1]].store.bytes :
			memory->files[doubt->file].durable.bytes + doubt->line * LINE;
}

static bool write_arrivals(const struct memory *memory, u32 file, int fd)
{
	for_each_doubt(doubt, memory) {
		ssize_t size =
			min_t(u64, LINE, memory->files[file].durable.size - doubt->line * LINE);

		if (doubt->file == file && doubt->arrived &&
		    pwrite(fd, memory_line(memory, doubt, doubt->arrived), size,
			   doubt->line * LINE) != size)
			return false;
	}
	return true;
}

void memory_write(const struct memory *memory, const char *folder)
{
	int at;

	remake_folder(folder);
	at = open(folder, O_PATH);
	for (u32 file = 0; file < trace.file_count && memory->files[file].exists; file++) {
		int fd = openat(at, trace.files[file].name, O_WRONLY | O_CREAT, 0600);

		if (!contents_write(&memory->files[file].durable, fd) ||
		    !write_arrivals(memory, file, fd) || close(fd))
			die("cannot write %s/%s: %m", folder, trace.files[file].name);
	}
	close(at);
}
