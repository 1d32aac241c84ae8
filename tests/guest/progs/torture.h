/* SPDX-License-Identifier: MIT */
/*
 * What the operations of torture.c are made of: files that have a reference
 * copy, and ways to change and check a span of one.
 */
#ifndef TORTURE_H
#define TORTURE_H

#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "model/base/shim.h"

#define PAGE 4096L
#define SHORT_SPAN (4 * PAGE)
#define LONG_SPAN (24 * PAGE)
#define COMMON_SIZE (8 * PAGE)
#define MAX_THREADS 128

#define must(condition) ((condition) ? (void)0 : err(EXIT_FAILURE, "%s: %s", __func__, #condition))

static struct {
	const char *folder, *reference, *disk;
	u64 mib, threads, seconds, seed;
	bool dense;
} options = { .mib = 32, .threads = 16, .seconds = 10, .seed = 1 };

struct file {
	char name[32];
	int fd, reference_fd;
	size_t mapped_size;
	u8 *shared, *synchronous, *reference;
};

struct span {
	struct file *file;
	size_t offset, size;
};

struct worker {
	pthread_t thread;
	unsigned int number;
	u64 random, steps;
	const char *doing;
	struct file pinned, resized;
	int pipe[2];
	unsigned int pin_age;
	_Alignas(u64) u8 buffer[LONG_SPAN];
};

/* SplitMix64, by Steele, Lea and Flood. */
static u64 next_random(struct worker *worker)
{
	u64 value = worker->random += 0x9e3779b97f4a7c15;

	value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
	value = (value ^ value >> 27) * 0x94d049bb133111eb;
	return value ^ value >> 31;
}

static size_t below(struct worker *worker, size_t limit)
{
	return next_random(worker) % limit;
}

static u8 *map(int fd, off_t offset, size_t size, int flags)
{
	void *address = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, fd, offset);

	if (address == MAP_FAILED)
		err(EXIT_FAILURE, "mmap%s", flags & MAP_SYNC ? " with MAP_SYNC" : "");
	return address;
}

static int create_in(const char *folder, const char *name)
{
	char path[PATH_MAX];
	int fd;

	must(snprintf(path, sizeof(path), "%s/%s", folder, name) < PATH_MAX);
	unlink(path);
	fd = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
	if (fd < 0)
		err(EXIT_FAILURE, "%s", path);
	return fd;
}

static void resize(struct file *file, size_t size)
{
	must(!ftruncate(file->fd, size));
	must(!ftruncate(file->reference_fd, size));
}

static void create_file(struct file *file, const char *kind, unsigned int number, size_t size)
{
	snprintf(file->name, sizeof(file->name), "%s-%u", kind, number);
	file->fd = create_in(options.folder, file->name);
	file->reference_fd = create_in(options.reference, file->name);
	resize(file, size);
	file->mapped_size = size;
	file->shared = map(file->fd, 0, size, MAP_SHARED);
	file->reference = map(file->reference_fd, 0, size, MAP_SHARED);
}

static void close_file(struct file *file)
{
	munmap(file->shared, file->mapped_size);
	munmap(file->reference, file->mapped_size);
	close(file->fd);
	close(file->reference_fd);
}

static u8 *mapped(struct span span)
{
	return span.file->shared + span.offset;
}

static u8 *expected(struct span span)
{
	return span.file->reference + span.offset;
}

/* Gives the reference new bytes, and returns them for the caller to put in the file. */
static const u8 *invent(struct worker *worker, struct span span)
{
	u64 word = next_random(worker), step = next_random(worker) | 1;
	u8 *bytes = expected(span);
	size_t i;

	for (i = 0; i + sizeof(word) <= span.size; i += sizeof(word), word += step)
		memcpy(bytes + i, &word, sizeof(word));
	memcpy(bytes + i, &word, span.size - i);
	return bytes;
}

static void store(struct worker *worker, struct span span)
{
	memcpy(mapped(span), invent(worker, span), span.size);
}

static void read_span(struct span span, u8 *to)
{
	must(pread(span.file->fd, to, span.size, span.offset) == (ssize_t)span.size);
}

static void write_span(struct span span, const u8 *from)
{
	must(pwrite(span.file->fd, from, span.size, span.offset) == (ssize_t)span.size);
}

static void compare(const struct worker *worker, struct span span, const u8 *found)
{
	size_t first = 0, wrong = 0;

	if (!memcmp(found, expected(span), span.size))
		return;
	for (size_t i = 0; i < span.size; i++)
		if (found[i] != expected(span)[i] && !wrong++)
			first = i;
	errx(EXIT_FAILURE,
	     "wrong data in %s (seed %lu, thread %u, step %lu): %s, %zu bytes at %#zx; "
	     "on a second look %zu differ, the first at %#zx: %#x for %#x",
	     worker->doing, options.seed, worker->number, worker->steps, span.file->name, span.size,
	     span.offset, wrong, span.offset + first, found[first], expected(span)[first]);
}

static void check_mapped(const struct worker *worker, struct span span)
{
	compare(worker, span, mapped(span));
}

static void check_read(struct worker *worker, struct span span)
{
	read_span(span, worker->buffer);
	compare(worker, span, worker->buffer);
}

#endif /* TORTURE_H */
