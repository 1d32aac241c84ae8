// SPDX-License-Identifier: MIT
/*
 * Threads allocate, grow, free and fork at random, and check that no block meets another. A refusal
 * is allowed, so the heap's file system may be too small.
 * usage: malloc-storm SEED ROUNDS
 */
#include <err.h>
#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define THREADS 4
#define BLOCKS 256
#define STRIDE 512
#define check(condition) ((condition) ? (void)0 : errx(1, "line %d: %s", __LINE__, #condition))

struct block {
	unsigned char *bytes, value;
	size_t size;
};

static struct worker {
	pthread_t thread;
	unsigned int seed;
	struct block blocks[BLOCKS];
} workers[THREADS];
static long rounds;

static bool is_whole(const struct block *block)
{
	for (size_t at = 0; at < block->size; at += STRIDE)
		if (block->bytes[at] != block->value)
			return false;
	return true;
}

static void paint(struct block *block, unsigned char value)
{
	block->value = value;
	for (size_t at = 0; at < block->size; at += STRIDE)
		block->bytes[at] = value;
}

static void replace(struct block *block, unsigned int *seed)
{
	const size_t largest = 16ul << rand_r(seed) % 16, size = 1 + rand_r(seed) % largest;
	const size_t alignment = 16ul << rand_r(seed) % 17;
	const int way = rand_r(seed) % 3;
	unsigned char *bytes = way == 0 ? realloc(block->bytes, size) :
			       way == 1 ? calloc(1, size) :
					  memalign(alignment, size);

	if (!bytes)
		return;
	if (way)
		free(block->bytes);
	block->bytes = bytes;
	if (way == 0)
		check(is_whole(&(struct block){ bytes, block->value,
						size < block->size ? size : block->size }));
	else if (way == 1)
		check(is_whole(&(struct block){ bytes, 0, size }));
	else
		check((uintptr_t)bytes % alignment == 0);
	block->size = size;
	paint(block, 1 + rand_r(seed) % 255);
}

static void fork_and_repaint(struct worker *worker)
{
	const pid_t child = fork();
	int status = 0;

	if (child) {
		check(child < 0 ? errno == ENOMEM : waitpid(child, &status, 0) == child && !status);
		return;
	}
	for (int i = 0; i < BLOCKS; i++) {
		check(is_whole(&worker->blocks[i]));
		paint(&worker->blocks[i], 0);
		replace(&worker->blocks[i], &worker->seed);
	}
	_exit(0);
}

static void *work(void *argument)
{
	struct worker *worker = argument;

	for (long round = 0; round < rounds; round++) {
		struct block *block = &worker->blocks[rand_r(&worker->seed) % BLOCKS];

		check(is_whole(block));
		replace(block, &worker->seed);
		if (round % 1000 == 100)
			fork_and_repaint(worker);
	}
	return NULL;
}

int main(int count, char **words)
{
	check(count == 3);
	rounds = atol(words[2]);
	for (int i = 0; i < THREADS; i++) {
		workers[i].seed = atoi(words[1]) * THREADS + i;
		check(!pthread_create(&workers[i].thread, NULL, work, &workers[i]));
	}
	for (int i = 0; i < THREADS; i++)
		pthread_join(workers[i].thread, NULL);
	return 0;
}
