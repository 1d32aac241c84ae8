// SPDX-License-Identifier: MIT
/* See contents.h. */
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "contents.h"

static u64 whole_pages(u64 bytes)
{
	return DIV_ROUND_UP(bytes ?: 1, PAGE) * PAGE;
}

void *sparse_grow(void *old, u64 old_bytes, u64 bytes)
{
	void *grown =
		old ? mremap(old, whole_pages(old_bytes), whole_pages(bytes), MREMAP_MAYMOVE) :
		      mmap(NULL, whole_pages(bytes), PROT_READ | PROT_WRITE,
			   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (grown == MAP_FAILED)
		die("cannot reserve %ju bytes of address space: %m", (uintmax_t)bytes);
	madvise(grown, whole_pages(bytes), MADV_NOHUGEPAGE);
	return grown;
}

static u64 bitmap_bytes(u64 size)
{
	return DIV_ROUND_UP(size, 64 * PAGE) * sizeof(u64);
}

void contents_grow(struct contents *contents, u64 size)
{
	contents->bytes = sparse_grow(contents->bytes, contents->size, size);
	contents->used =
		sparse_grow(contents->used, bitmap_bytes(contents->size), bitmap_bytes(size));
	contents->size = size;
}

void contents_free(struct contents *contents)
{
	if (contents->bytes) {
		munmap(contents->bytes, whole_pages(contents->size));
		munmap(contents->used, whole_pages(bitmap_bytes(contents->size)));
	}
	*contents = (struct contents){ 0 };
}

void contents_put(struct contents *contents, u64 offset, const char *bytes, size_t size)
{
	memcpy(contents->bytes + offset, bytes, size);
	contents->used[offset / PAGE / 64] |= 1ull << offset / PAGE % 64;
}

u64 contents_next_page(const struct contents *contents, u64 page)
{
	for (; page * PAGE < contents->size; page = page / 64 * 64 + 64) {
		u64 bits = contents->used[page / 64] >> page % 64;

		if (bits)
			return page + __builtin_ctzll(bits);
	}
	return U64_MAX;
}

static bool is_zero(const char *page)
{
	return !page[0] && !memcmp(page, page + 1, PAGE - 1);
}

struct reader {
	int fd;
	const char *name;
	off_t next, hole;
	char page[PAGE];
};

/* Reads the next page that holds more than zeros, and gives its offset; -1 at the end. */
static off_t read_page(struct reader *reader)
{
	ssize_t got;

	do {
		if (reader->next >= reader->hole) {
			off_t data = lseek(reader->fd, reader->next, SEEK_DATA);

			if (data < 0 && errno == ENXIO)
				return -1;
			reader->hole = lseek(reader->fd, data, SEEK_HOLE);
			reader->next = data / (off_t)PAGE * (off_t)PAGE;
		}
		got = reader->hole < 0 ? -1 : pread(reader->fd, reader->page, PAGE, reader->next);
		if (got < 0)
			die("cannot read %s: %m", reader->name);
		memset(reader->page + got, 0, PAGE - got);
		reader->next += PAGE;
	} while (is_zero(reader->page));
	return reader->next - PAGE;
}

void contents_read(struct contents *contents, int fd, const char *name)
{
	struct reader reader = { .fd = fd, .name = name };
	struct stat status;
	off_t at;

	if (fstat(fd, &status))
		die("cannot read %s: %m", name);
	contents_grow(contents, status.st_size);
	while ((at = read_page(&reader)) >= 0 && at < status.st_size)
		contents_put(contents, at, reader.page, PAGE);
}

static u64 next_filled_page(const struct contents *contents, u64 page)
{
	while ((page = contents_next_page(contents, page)) != U64_MAX &&
	       is_zero(contents->bytes + page * PAGE))
		page++;
	return page;
}

bool contents_match(const struct contents *contents, int fd, const char *name)
{
	struct reader reader = { .fd = fd, .name = name };
	u64 page = next_filled_page(contents, 0);

	for (off_t at; (at = read_page(&reader)) >= 0; page = next_filled_page(contents, page + 1))
		if (page != at / PAGE || memcmp(contents->bytes + at, reader.page, PAGE))
			return false;
	return page == U64_MAX;
}

bool contents_write(const struct contents *contents, int fd)
{
	u64 first = 0, end;

	for (; (first = contents_next_page(contents, first)) != U64_MAX; first = end) {
		ssize_t size;

		for (end = first + 1;
		     end - first < 256 && contents_next_page(contents, end) == end;)
			end++;
		size = (end - first) * PAGE;
		if (pwrite(fd, contents->bytes + first * PAGE, size, first * PAGE) != size)
			return false;
	}
	return !ftruncate(fd, contents->size);
}
