// SPDX-License-Identifier: MIT
/*
 * Knows what each file may contain. A step that was cut short may leave each byte old or
 * new. The file is then read at once, and what it held is all that it may hold from then on.
 */
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "differential.h"

#define SHOWN 16

static uint8_t contents[MAX_SIZE];

static const char *hex(char text[static 3 * SHOWN + 1], const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < smaller(length, SHOWN); i++)
		sprintf(text + 3 * i, " %02x", bytes[i]);
	return text;
}

/* Each byte must be the model's or the @other. Returns whether all are the @other. */
static bool compare_either(const struct file *file, size_t offset, const uint8_t *found,
			   const uint8_t *other, size_t length)
{
	size_t wrong = 0, zeros = 0, secrets = 0, first = 0, last = 0;
	const uint8_t *expected = file->bytes + offset;
	char text[3][3 * SHOWN + 1];

	if (!memcmp(found, other, length))
		return true;
	for (size_t i = 0; i < length; i++) {
		if (found[i] == expected[i] || found[i] == other[i])
			continue;
		if (!wrong++)
			first = i;
		last = i;
		zeros += !found[i];
		secrets += found[i] == SECRET;
	}
	if (!wrong)
		return false;

	length -= first;
	fail("%s has %zu wrong bytes from %#zx to %#zx; %zu are zero, and %zu a deleted file's\n"
	     "   found%s\nexpected%s%s%s",
	     file->name, wrong, offset + first, offset + last, zeros, secrets,
	     hex(text[0], found + first, length), hex(text[1], expected + first, length),
	     other == expected ? "" : "\n      or",
	     other == expected ? "" : hex(text[2], other + first, length));
}

void model_compare(const struct file *file, size_t offset, const uint8_t *found, size_t length)
{
	compare_either(file, offset, found, file->bytes + offset, length);
}

static size_t size_between(const struct file *file, size_t one, size_t other)
{
	struct stat status;
	size_t size;

	if (fstat(file->fd, &status))
		fail("fstat of %s: %m", file->name);
	size = status.st_size;
	if (size < smaller(one, other) || size > larger(one, other))
		fail("%s has the size %#zx, expected %#zx to %#zx", file->name, size, one, other);
	return size;
}

/* Reads as much of the range as a file of @size has, and returns that length. */
static size_t read_contents(const struct file *file, size_t size, size_t offset, size_t length)
{
	ssize_t result;

	length = offset < size ? smaller(length, size - offset) : 0;
	result = pread(file->fd, contents, length, offset);
	if (result < 0)
		fail("reading %s back: %m", file->name);
	if ((size_t)result != length)
		fail("reading %s back gave %#zx bytes of %#zx", file->name, result, length);
	return length;
}

void model_check(const struct file *file, size_t offset, size_t length)
{
	size_t size = size_between(file, file->size, file->size);

	model_compare(file, offset, contents, read_contents(file, size, offset, length));
}

void model_apply(struct file *file, const struct change *change)
{
	if (change->length)
		memmove(file->bytes + change->offset, change->bytes, change->length);
	if (change->size < file->size)
		memset(file->bytes + change->size, 0, file->size - change->size);
	file->size = change->size;
}

/* Finds out how much of @change was made. Returns whether all of it was. */
bool model_settle(struct file *file, const struct change *change, bool resizes_at_once)
{
	struct change made = { .offset = change->offset, .bytes = contents };
	bool whole;

	made.size = size_between(file, file->size, change->size);
	if (resizes_at_once && made.size != file->size && made.size != change->size)
		fail("%s has the size %#zx, expected %#zx or %#zx", file->name, made.size,
		     file->size, change->size);
	made.length = read_contents(file, made.size, change->offset, change->length);
	whole = !made.length ||
		compare_either(file, made.offset, contents, change->bytes, made.length);
	model_apply(file, &made);
	return whole && made.size == change->size;
}
