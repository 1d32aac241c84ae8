// SPDX-License-Identifier: MIT
/*
 * A workload and its checker, for nvdc-crash-test.
 *
 * Each thread has a file, and a sequence of steps that the seed fixes. It prints a
 * line once a step is durable. The checker reads those lines, and allows nothing but
 * the result of those steps, mixed with that of the one step that may have followed.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <libpmem.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define THREADS 4
#define PAGES 512
#define PAGE 4096
#define WORDS (PAGE / sizeof(uint64_t))
#define LONGEST 8

enum action {
	STORE_AND_FLUSH,
	STORE_AND_MSYNC,
	WRITE_AND_SYNC,
	PUNCH,
	NEW_FILE
};

struct step {
	enum action action;
	size_t page;
	size_t pages;
};

static uint64_t seed;
static int folder;

static uint64_t mix(uint64_t value)
{
	value = (value ^ value >> 31) * 0x9e3779b97f4a7c15;
	value = (value ^ value >> 29) * 0x9e3779b97f4a7c15;
	return value ^ value >> 32;
}

static uint64_t identity(long thread, long number)
{
	return mix(mix(seed + 1) + number * THREADS + thread);
}

static struct step step_of(long thread, long number)
{
	static const enum action actions[] = {
		STORE_AND_FLUSH, STORE_AND_FLUSH, STORE_AND_FLUSH, STORE_AND_MSYNC,
		WRITE_AND_SYNC,	 WRITE_AND_SYNC,  PUNCH,	   NEW_FILE,
	};
	uint64_t bits = identity(thread, number);
	struct step step = { actions[bits % 8], (bits >> 8) % (PAGES - LONGEST),
			     (bits >> 32) % LONGEST + 1 };

	if (step.action == NEW_FILE)
		step.page = step.pages = 0;
	return step;
}

/* The bytes that the step leaves. */
static void fill(uint64_t *words, size_t pages, long thread, long number)
{
	uint64_t base = identity(thread, number);

	if (step_of(thread, number).action == PUNCH)
		memset(words, 0, pages * PAGE);
	else
		for (size_t i = 0; i < pages * WORDS; i++)
			words[i] = base + i;
}

/* Number 0 is the thread's main file. */
static int open_file(long thread, long number, int flags)
{
	char name[48];

	snprintf(name, sizeof(name), "%ld.%ld", thread, number);
	return openat(folder, name, flags, 0600);
}

static bool write_new_file(long thread, long number)
{
	int file = open_file(thread, number, O_CREAT | O_WRONLY);
	uint64_t words[WORDS];
	bool done;

	if (file < 0)
		return false;
	fill(words, 1, thread, number);
	done = write(file, words, PAGE) == PAGE && !fsync(file) && !fsync(folder);
	close(file);
	return done;
}

static bool take_step(long thread, long number, int file, uint64_t *map, bool synchronous)
{
	struct step step = step_of(thread, number);
	uint64_t *place = map + step.page * WORDS, words[LONGEST * WORDS];
	ssize_t size = step.pages * PAGE;

	switch (step.action) {
	case STORE_AND_FLUSH:
	case STORE_AND_MSYNC:
		fill(place, step.pages, thread, number);
		if (step.action == STORE_AND_MSYNC || !synchronous)
			return !msync(place, size, MS_SYNC);
		pmem_persist(place, size);
		return true;
	case WRITE_AND_SYNC:
		fill(words, step.pages, thread, number);
		return pwrite(file, words, size, step.page * PAGE) == size && !fdatasync(file);
	case PUNCH:
		return !fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
				  step.page * PAGE, size) &&
		       !fsync(file);
	default:
		return write_new_file(thread, number);
	}
}

static void *work(void *argument)
{
	const int access = PROT_READ | PROT_WRITE;
	long thread = (long)argument;
	int file = open_file(thread, 0, O_RDWR);
	uint64_t *map = mmap(NULL, PAGES * PAGE, access, MAP_SHARED_VALIDATE | MAP_SYNC, file, 0);
	bool synchronous = map != MAP_FAILED;

	if (!synchronous)
		map = mmap(NULL, PAGES * PAGE, access, MAP_SHARED, file, 0);
	if (map == MAP_FAILED)
		err(1, "mmap");
	for (long number = 1; take_step(thread, number, file, map, synchronous); number++) {
		char line[48];

		/* Not dprintf(), whose buffer another thread's exit() could write a second time. */
		if (write(STDOUT_FILENO, line, sprintf(line, "%ld %ld\n", thread, number)) < 0)
			break;
	}
	err(1, "thread %ld", thread);
}

static void run(void)
{
	pthread_t thread;

	for (long i = 1; i < THREADS; i++)
		if ((errno = pthread_create(&thread, NULL, work, (void *)i)))
			err(1, "pthread_create");
	work(0);
}

static void set_up(void)
{
	for (long thread = 0; thread < THREADS; thread++)
		if (ftruncate(open_file(thread, 0, O_CREAT | O_WRONLY), PAGES * PAGE))
			err(1, "cannot make a file");
}

/* Each word must be that of @before or of @after. */
static void compare(long thread, long number, const uint64_t *before, const uint64_t *after,
		    size_t pages)
{
	static uint64_t found[PAGES * WORDS];
	int file = open_file(thread, number, O_RDONLY);

	if (file < 0 || read(file, found, sizeof(found)) != (ssize_t)(pages * PAGE))
		errx(1, "file %ld.%ld is missing or has the wrong size", thread, number);
	close(file);
	for (size_t i = 0; i < pages * WORDS; i++)
		if (found[i] != before[i] && found[i] != after[i])
			errx(1,
			     "file %ld.%ld, page %zu, word %zu: lost an acknowledged write: found %#lx, not %#lx",
			     thread, number, i / WORDS, i % WORDS, found[i], before[i]);
}

static void check_thread(long thread, long acknowledged)
{
	static uint64_t before[PAGES * WORDS], after[PAGES * WORDS];
	struct step next = step_of(thread, acknowledged + 1);

	memset(before, 0, sizeof(before));
	for (long number = 1; number <= acknowledged; number++) {
		struct step step = step_of(thread, number);

		fill(before + step.page * WORDS, step.pages, thread, number);
		if (step.action == NEW_FILE) {
			fill(after, 1, thread, number);
			compare(thread, number, after, after, 1);
		}
	}
	memcpy(after, before, sizeof(after));
	fill(after + next.page * WORDS, next.pages, thread, acknowledged + 1);
	compare(thread, 0, before, after, PAGES);
}

static void check(void)
{
	long acknowledged[THREADS] = { 0 }, thread, number;

	while (scanf("%ld %ld", &thread, &number) == 2) {
		if (thread < 0 || thread >= THREADS || number != ++acknowledged[thread])
			errx(1, "the workload's output is damaged");
	}
	for (thread = 0; thread < THREADS; thread++)
		check_thread(thread, acknowledged[thread]);
}

int main(int argc, char **argv)
{
	const char *path = getenv("NVDC_DIR"), *seed_text = getenv("NVDC_SEED");

	if (argc != 2 || !path || !seed_text)
		errx(2, "usage: NVDC_DIR=FOLDER NVDC_SEED=N crash-work setup|run|check");
	seed = strtoull(seed_text, NULL, 10);
	folder = open(path, O_DIRECTORY);
	if (folder < 0)
		err(2, "%s", path);

	if (!strcmp(argv[1], "setup"))
		set_up();
	else if (!strcmp(argv[1], "run"))
		run();
	else if (!strcmp(argv[1], "check"))
		check();
	else
		errx(2, "unknown command %s", argv[1]);
	return 0;
}
