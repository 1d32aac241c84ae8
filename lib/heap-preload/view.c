// SPDX-License-Identifier: MIT
/* See view.h. */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "chunks.h"
#include "proc.h"
#include "view.h"

/* Far from all that the kernel places, so the heap can grow with no addresses set aside. */
#define FIRST_BASE (33ul << 40)
#define BASES 8
#define STEP (4ul << 20)

#ifndef MADV_POPULATE_READ
#define MADV_POPULATE_READ 22
#endif

#define PAGEMAP_PRESENT (1ull << 63)
#define PAGEMAP_SWAPPED (1ull << 62)
#define PAGEMAP_FILE (1ull << 61)
#define PAGEMAP_BATCH 512

/* A part of the view that has one protection. */
struct piece {
	size_t start, end;
	int protection;
};

typedef bool piece_action(const struct view *from, const struct view *to, struct piece piece);

static bool map(const struct view *view, struct piece piece, int placing)
{
	char *const address = view->base + piece.start;
	const size_t size = piece.end - piece.start;

	if (sys(mmap, address, size, piece.protection,
		placing | (view->is_private ? MAP_PRIVATE | MAP_NORESERVE : MAP_SHARED),
		view->file.fd, piece.start) != (long)address)
		return false;
	/* A child that was made behind libc's back had better crash than write to its parent. */
	if (!view->is_private)
		sys(madvise, address, size, MADV_DONTFORK);
	return true;
}

bool view_extend(struct view *view, size_t size)
{
	const struct piece piece = { view->size, rounded_up(size, STEP), PROT_READ | PROT_WRITE };

	if (!map(view, piece, MAP_FIXED_NOREPLACE))
		return false;
	view->size = piece.end;
	return true;
}

void view_shrink(struct view *view, size_t size)
{
	sys(munmap, view->base + size, view->size - size);
	view->size = size;
}

void view_populate(const struct view *view, size_t offset, size_t size)
{
	sys(madvise, view->base + offset, rounded_up(offset + size, CHUNK) - offset,
	    MADV_POPULATE_READ);
}

bool view_create(struct view *view)
{
	if (!file_create(&view->file))
		return false;
	for (int i = 0; i < BASES; i++) {
		view->base = (char *)FIRST_BASE + i * HEAP_MOST;
		if (view_extend(view, STEP))
			return true;
	}
	file_close(&view->file);
	return false;
}

/* Takes a line of /proc/thread-self/maps. What the program has mapped over the heap is its own. */
static bool read_piece(const struct view *view, char *line, struct piece *piece)
{
	piece->start = strtoul(line, &line, 16) - (uintptr_t)view->base;
	piece->end = strtoul(line + 1, &line, 16) - (uintptr_t)view->base;
	piece->protection = (line[1] == 'r' ? PROT_READ : 0) | (line[2] == 'w' ? PROT_WRITE : 0) |
			    (line[3] == 'x' ? PROT_EXEC : 0);
	return piece->start < view->size && strtoul(line + 5, &line, 16) == piece->start;
}

/* The program may have used mprotect() on what it allocated. */
static bool for_each_piece(const struct view *from, const struct view *to, piece_action *act)
{
	struct piece piece = { 0, from->size, PROT_READ | PROT_WRITE };
	struct proc_file maps;
	bool ok = true;

	if (!proc_open(&maps, "/proc/thread-self/maps"))
		return act(from, to, piece);
	for (char *line; ok && (line = proc_line(&maps));)
		if (read_piece(from, line, &piece))
			ok = act(from, to, piece);
	proc_close(&maps);
	return ok;
}

static bool map_piece(const struct view *from, const struct view *to, struct piece piece)
{
	(void)from;
	return map(to, piece, MAP_FIXED);
}

/* Not through a mapping, where a refusal would be SIGBUS. */
static bool write_range(const struct view *to, size_t start, size_t end)
{
	while (start < end) {
		const long done = sys(pwrite64, to->file.fd, to->base + start, end - start, start);

		if (done <= 0)
			return false;
		start += done;
	}
	return true;
}

/* Skips what was never touched, which would cost a miss for each page. */
static bool write_file_data(const struct view *from, const struct view *to, size_t start,
			    size_t end)
{
	if (!file_is_open(&from->file))
		return write_range(to, start, end);
	while (start < end) {
		const long data = sys(lseek, from->file.fd, start, SEEK_DATA);
		const long hole = sys(lseek, from->file.fd, data, SEEK_HOLE);

		if (data < 0 || hole < 0)
			return data == -ENXIO || write_range(to, start, end);
		if (!write_range(to, data, smaller(hole, end)))
			return false;
		start = hole;
	}
	return true;
}

/* A DAX page that was only read can pass for one too, which does no harm. */
static bool is_private_page(uint64_t entry)
{
	return (entry & (PAGEMAP_PRESENT | PAGEMAP_SWAPPED)) && !(entry & PAGEMAP_FILE);
}

static bool write_private_pages(const struct view *to, size_t start, size_t end)
{
	const int pagemap = sys(open, "/proc/thread-self/pagemap", O_RDONLY | O_CLOEXEC);
	uint64_t entries[PAGEMAP_BATCH] = { 0 };
	bool ok = true;

	for (size_t count; ok && start < end; start += count * PAGE) {
		const size_t first = (uintptr_t)(to->base + start) / PAGE;
		bool is_known;

		count = smaller(PAGEMAP_BATCH, (end - start) / PAGE);
		is_known = sys(pread64, pagemap, entries, count * sizeof(*entries),
			       first * sizeof(*entries)) == (long)(count * sizeof(*entries));
		for (size_t i = 0, run = 0; ok && i <= count; i++) {
			if (i < count && (!is_known || is_private_page(entries[i])))
				continue;
			ok = write_range(to, start + run * PAGE, start + i * PAGE);
			run = i + 1;
		}
	}
	sys(close, pagemap);
	return ok;
}

static bool write_piece(const struct view *from, const struct view *to, struct piece piece)
{
	const bool is_hidden = !(piece.protection & PROT_READ);
	size_t start = piece.start, end;
	bool ok = true;

	/* On x86 that can be read, and unlike PROT_READ it merges with no neighbour. */
	if (is_hidden)
		sys(mprotect, from->base + start, piece.end - start, PROT_WRITE);
	for (; ok && chunks_next_run(&start, &end) && start < piece.end; start = end) {
		end = smaller(end, piece.end);
		if (to->file.inode != from->file.inode || to->file.device != from->file.device)
			ok = write_file_data(from, to, start, end);
		if (ok && from->is_private)
			ok = write_private_pages(to, start, end);
	}
	if (is_hidden)
		sys(mprotect, from->base + piece.start, piece.end - piece.start, piece.protection);
	return ok;
}

/* Part of the heap would be in one mapping and part in another, with no way back. */
static void remap(struct view *view, const struct view *to)
{
	static const char complaint[] = "nvdcctl run: the kernel refused to map the heap again\n";

	if (!for_each_piece(view, to, map_piece)) {
		sys(write, STDERR_FILENO, complaint, sizeof(complaint) - 1);
		abort();
	}
	*view = *to;
}

void view_make_private(struct view *view)
{
	if (!view->is_private)
		remap(view, &(struct view){ view->base, view->size, true, view->file });
}

bool view_settle(struct view *view, const struct heap_file *file, bool is_private)
{
	const struct view to = { view->base, view->size, is_private, *file };

	if (!for_each_piece(view, &to, write_piece))
		return false;
	remap(view, &to);
	return true;
}
