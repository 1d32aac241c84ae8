// SPDX-License-Identifier: MIT
/* See view.h. */
#include <dramless.h>
#include <fcntl.h>
#include <unistd.h>

#include "access.h"
#include "common/crc32c.h"
#include "dramless/base/io.h"
#include "view.h"

#define DATA ((char *)DATA_BASE)
#define BATCH_PAGES (CHANGE_MOST_BYTES / PAGE_BYTES)
/* Up to here the view is a copy, whose huge pages make scattered accesses much faster. */
#define MOST_COPIED_BYTES (512ul << 20)
/* Far fewer than the mappings that a process may have. */
#define MOST_EXTENTS 4096
/* Not 0, which is what a stray store most often stores. */
#define END_FILLER 0xa5

/* In /proc/self/pagemap. */
#define PAGE_PRESENT (1ull << 63)
#define PAGE_SWAPPED (1ull << 62)
#define PAGE_OF_FILE (1ull << 61)

static void place_extent(int fd, u64 start, u64 end)
{
	int err = 0;

	if (state.data_size <= MOST_COPIED_BYTES)
		err = read_whole(fd, DATA + start, end - start, start);
	else if (mmap(DATA + start, end - start, PROT_READ | PROT_WRITE,
		      MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE, fd, start) == MAP_FAILED)
		err = -errno;
	if (err)
		give_up(err, "cannot read the data: %s", strerror(-err));
}

/* Holes stay anonymous zeros, since tmpfs would give the file a page for each one that is mapped. */
static void place_extents(int fd, u64 size)
{
	for (u64 start = 0, end, count = 0; start < size; start = end) {
		off_t found = lseek(fd, start, SEEK_DATA);

		if (found < 0 && errno == ENXIO)
			return;
		start = found < 0 ? start : found / PAGE_BYTES * PAGE_BYTES;
		found = found < 0 || ++count == MOST_EXTENTS ? -1 : lseek(fd, found, SEEK_HOLE);
		end = found < 0 ? size : min_t(u64, whole_pages(found), size);
		if (start < end)
			place_extent(fd, start, end);
	}
}

void view_open(int data_fd)
{
	const u64 size = whole_pages(state.data_size);

	state.stored_pages = map_zeros(0, size / PAGE_BYTES + BATCH_PAGES);
	if (!state.stored_pages || !map_zeros(DATA_BASE, size))
		give_up(-errno, "has no room for a view of the data: %m");
	madvise(DATA, size, size <= MOST_COPIED_BYTES ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
	place_extents(data_fd, state.data_size);
	memset(DATA + state.data_size, END_FILLER, size - state.data_size);
}

void view_check_end(void)
{
	for (u64 offset = state.data_size; offset % PAGE_BYTES; offset++)
		if (DATA[offset] != (char)END_FILLER)
			give_up(-EFAULT,
				"it or another agent stored at offset %ju, outside the data, which has %ju bytes",
				(uintmax_t)offset, (uintmax_t)state.data_size);
}

struct collector {
	int data_fd, changes_fd, pagemap_fd;
	u64 written;
	struct change run; /* of changed pages, not yet written */
};

static void end_run(struct collector *collector)
{
	const struct change run = collector->run;
	int err;

	collector->run.size = 0;
	if (!run.size)
		return;
	state.outcome->digest = pm_crc32c(pm_crc32c(state.outcome->digest, &run, sizeof(run)),
					  DATA + run.offset, run.size);
	if (collector->changes_fd < 0)
		return;
	err = write_whole(collector->changes_fd, &run, sizeof(run), collector->written) ?:
		      write_whole(collector->changes_fd, DATA + run.offset, run.size,
				  collector->written + sizeof(run));
	if (err)
		give_up(err, "cannot keep its result: %s", strerror(-err));
	collector->written += sizeof(run) + run.size;
}

/* Asks Linux, not the hooks, so that the result is true even where the figures are not. */
static bool find_copies(const struct collector *collector, u64 offset, bool *is_copy)
{
	u64 entries[BATCH_PAGES];
	const bool unknown = read_whole(collector->pagemap_fd, entries, sizeof(entries),
					(DATA_BASE + offset) / PAGE_BYTES * sizeof(*entries));
	bool any = false;

	for (u64 i = 0; i < BATCH_PAGES; i++) {
		is_copy[i] = unknown || state.stored_pages[offset / PAGE_BYTES + i] ||
			     entries[i] & PAGE_SWAPPED ||
			     (entries[i] & (PAGE_PRESENT | PAGE_OF_FILE)) == PAGE_PRESENT;
		any |= is_copy[i];
	}
	return any;
}

static void collect_batch(struct collector *collector, u64 start, u64 size)
{
	static char original[CHANGE_MOST_BYTES];
	bool is_copy[BATCH_PAGES];

	if (!find_copies(collector, start, is_copy))
		return;
	for (u64 at = 0, read_end = 0; at < size; at += PAGE_BYTES) {
		const u64 bytes = min_t(u64, size - at, PAGE_BYTES);

		if (is_copy[at / PAGE_BYTES] && at >= read_end) {
			int err;

			for (read_end = at; read_end < size && is_copy[read_end / PAGE_BYTES];)
				read_end = min_t(u64, read_end + PAGE_BYTES, size);
			err = read_whole(collector->data_fd, original + at, read_end - at,
					 start + at);
			if (err)
				give_up(err, "cannot read the data: %s", strerror(-err));
		}
		if (at >= read_end || !memcmp(original + at, DATA + start + at, bytes)) {
			end_run(collector);
			continue;
		}
		if (!state.stored_pages[(start + at) / PAGE_BYTES])
			state.outcome->warnings |= DRAMLESS_MISSED_STORES;
		if (!collector->run.size)
			collector->run.offset = start + at;
		collector->run.size += bytes;
	}
	end_run(collector);
	/* So that the result is not held twice. */
	madvise(DATA + start, size, MADV_DONTNEED);
}

void view_collect(int data_fd, int changes_fd)
{
	struct collector collector = { data_fd, changes_fd,
				       .pagemap_fd = open("/proc/self/pagemap", O_RDONLY) };

	for (u64 start = 0; start < state.data_size; start += CHANGE_MOST_BYTES)
		collect_batch(&collector, start,
			      min_t(u64, state.data_size - start, CHANGE_MOST_BYTES));
}
