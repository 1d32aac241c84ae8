// SPDX-License-Identifier: MIT
/* See chunks.h. */
#include "account.h"
#include "chunks.h"

/* Only the part that is touched takes memory. */
static struct {
	uint8_t used_pages : 7;
	uint8_t has_room : 1; /* for every page; those in use always have it */
} chunks[HEAP_MOST / CHUNK];
static size_t chunk_count, used_bytes;

static void count_pages(size_t offset, size_t size, int sign)
{
	for (size_t at = offset, next; at < offset + size; at = next) {
		next = smaller(rounded_up(at + 1, CHUNK), offset + size);
		chunks[at / CHUNK].used_pages += sign * (int)((next - at) / PAGE);
		chunks[at / CHUNK].has_room = sign > 0;
	}
	used_bytes = sign > 0 ? used_bytes + size : used_bytes - size;
}

bool chunks_have_room(size_t offset, size_t size)
{
	for (size_t i = offset / CHUNK; i * CHUNK < offset + size; i++)
		if (!chunks[i].has_room)
			return false;
	return true;
}

static bool take_room(const struct heap_file *file, size_t first, size_t end, bool is_eager)
{
	while (chunks[first].has_room)
		first++;
	if (!file_may_grow(file, (end - first) * CHUNK, end * CHUNK))
		return false;
	is_eager = is_eager && !chunks[first].used_pages && !chunks[end - 1].used_pages;
	if ((is_eager ? file_fill : file_reserve)(file, first * CHUNK, (end - first) * CHUNK))
		return true;

	/* Only the outer two can hold something else. */
	first += chunks[first].used_pages > 0;
	end -= chunks[end - 1].used_pages > 0;
	for (size_t i = first; i < end; i++)
		chunks[i].has_room = false;
	if (first < end)
		file_release(file, first * CHUNK, (end - first) * CHUNK);
	return false;
}

bool chunks_use(const struct heap_file *file, size_t offset, size_t size)
{
	const size_t end = rounded_up(offset + size, CHUNK) / CHUNK;

	if (!chunks_have_room(offset, size) &&
	    !take_room(file, offset / CHUNK, end, chunks_are_eager(file, size)))
		return false;
	if (chunk_count < end)
		chunk_count = end;
	count_pages(offset, size, 1);
	ledger_raise(&ledger->heap_bytes, used_bytes);
	return true;
}

bool chunks_release(const struct heap_file *file, size_t offset, size_t size)
{
	if (!file_release(file, offset, size))
		return false;
	count_pages(offset, size, -1);
	return true;
}

bool chunks_next_run(size_t *start, size_t *end)
{
	size_t i = *start / CHUNK;

	for (; i < chunk_count && !chunks[i].used_pages; i++)
		*start = (i + 1) * CHUNK;
	while (i < chunk_count && chunks[i].used_pages)
		i++;
	*end = i * CHUNK;
	return *start < *end;
}

bool chunks_reserve_copy(const struct heap_file *copy)
{
	size_t start, end, last = 0, total = 0;

	for (start = 0; chunks_next_run(&start, &end); last = start = end)
		total += end - start;
	if (!file_may_grow(copy, total - smaller(total, file_reserved_bytes(copy)), last))
		return false;
	for (start = 0; chunks_next_run(&start, &end); start = end)
		if (!file_reserve(copy, start, end - start))
			return false;
	return true;
}

void chunks_moved(void)
{
	for (size_t i = 0; i < chunk_count; i++)
		chunks[i].has_room = chunks[i].used_pages > 0;
}
