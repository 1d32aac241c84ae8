// SPDX-License-Identifier: MIT
/*
 * Threads that read a file larger than the cache while a step waits for its signal.
 * A miss has to queue behind theirs, and a signal does most harm to one that waits.
 */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "differential.h"

#define RIVALS 4
#define BALLAST "ballast"
#define READ_SIZE (4 * PAGE)

static sem_t may_start, has_stopped;
static atomic_bool running;
static atomic_size_t position;
static int rivals, ballast;

static void take(sem_t *semaphore)
{
	while (sem_wait(semaphore))
		;
}

static void read_next(void)
{
	size_t offset = atomic_fetch_add(&position, READ_SIZE) % NOISE_SIZE;
	uint8_t found[READ_SIZE];

	errno = 0;
	if (pread(ballast, found, READ_SIZE, offset) != READ_SIZE)
		fail("reading " BALLAST " at %#zx: %m", offset);
	if (!memcmp(found, noise + offset, READ_SIZE))
		return;
	for (size_t i = 0; i < READ_SIZE; i++)
		if (found[i] != noise[offset + i])
			fail(BALLAST " has %02x at %#zx, expected %02x", found[i], offset + i,
			     noise[offset + i]);
}

static void *rival(void *unused)
{
	for (;;) {
		take(&may_start);
		while (running)
			read_next();
		sem_post(&has_stopped);
	}
	return unused;
}

void rivals_start(void)
{
	if (!rivals)
		return;
	ballast = open(BALLAST, O_RDONLY);
	if (ballast < 0)
		fail("opening " BALLAST ": %m");
	running = true;
	for (int i = 0; i < rivals; i++)
		sem_post(&may_start);
}

void rivals_stop(void)
{
	if (!rivals)
		return;
	running = false;
	for (int i = 0; i < rivals; i++)
		take(&has_stopped);
	close(ballast);
}

void rivals_init(void)
{
	int fd = creat(BALLAST, 0600);
	pthread_t thread;

	if (fd < 0 || write(fd, noise, NOISE_SIZE) != NOISE_SIZE || close(fd))
		fail("writing " BALLAST ": %m");
	rivals = RIVALS;
	sem_init(&may_start, 0, 0);
	sem_init(&has_stopped, 0, 0);
	for (int i = 0; i < rivals; i++)
		if ((errno = pthread_create(&thread, NULL, rival, NULL)))
			fail("pthread_create: %m");
}
