// SPDX-License-Identifier: MIT
/* See changes.h. */
#include "changes.h"

/* A small range is logged for the sake of all of it. */
#define LEAST_BYTES 512

static u32 *place_of(struct changes *changes, u64 line)
{
	return &changes->hashes[line % ARRAY_SIZE(changes->hashes)];
}

/* Never 0, which is an empty place. A whole line is in the same mapping as any of its bytes. */
__attribute__((no_sanitize("address", "thread"))) static u32 hash_of(u64 line, u64 content)
{
	const u64 *words = (const u64 *)(uintptr_t)(content * HARDWARE_LINE);
	u64 hash = line;

	for (size_t i = 0; i < HARDWARE_LINE / sizeof(*words); i++)
		hash = ((hash ^ hash >> 32) + words[i]) * 0x9e3779b97f4a7c15;
	return hash >> 32 ?: 1;
}

void changes_note(struct changes *changes, const void *address, size_t size, const void *source)
{
	const u64 line = (uintptr_t)address / HARDWARE_LINE,
		  content = (uintptr_t)source / HARDWARE_LINE;

	if (size < LEAST_BYTES || ((uintptr_t)address ^ (uintptr_t)source) % HARDWARE_LINE)
		return;
	for (u64 i = 0; i < lines_of((uintptr_t)address, size); i++)
		*place_of(changes, line + i) = hash_of(line + i, content + i);
}

u64 changes_count(struct changes *changes, const void *address, size_t size)
{
	const u64 first = (uintptr_t)address / HARDWARE_LINE,
		  lines = lines_of((uintptr_t)address, size);
	u64 changed = 0;

	if (size < LEAST_BYTES)
		return lines;
	for (u64 line = first; line < first + lines; line++) {
		u32 *place = place_of(changes, line);

		changed += !*place || *place != hash_of(line, line);
		*place = 0;
	}
	return changed ?: 1;
}
