// SPDX-License-Identifier: MIT
/* Many threads at once write() parts of SOURCE to files in FOLDER, from buffers that fault. */
#include <err.h>
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PAGE 4096
#define MOST_THREADS 1000

static pthread_barrier_t start;
static char *buffers;
static size_t part;
static int files[MOST_THREADS], source;

static void *write_part(void *which)
{
	size_t i = (int *)which - files;

	pthread_barrier_wait(&start);
	if (pwrite(files[i], buffers + i * part, part, 0) != (ssize_t)part)
		err(1, "write %zu", i);
	return NULL;
}

/* Fills each page that faults from the source, as a FUSE server would. */
static void *serve_faults(void *faults)
{
	static char page[PAGE] __attribute__((aligned(PAGE)));
	struct uffd_msg message;

	/* Until every writer that can has taken a slot. */
	pthread_barrier_wait(&start);
	sleep(1);
	while (read(*(int *)faults, &message, sizeof(message)) > 0) {
		struct uffdio_copy copy = { .dst = message.arg.pagefault.address & -PAGE,
					    .src = (size_t)page,
					    .len = PAGE };

		if (pread(source, page, PAGE, copy.dst - (size_t)buffers) != PAGE)
			err(1, "read");
		ioctl(*(int *)faults, UFFDIO_COPY, &copy);
	}
	return NULL;
}

static void map_served(size_t size)
{
	static int faults;
	struct uffdio_register range = { .mode = UFFDIO_REGISTER_MODE_MISSING };
	pthread_t server;

	buffers = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	range.range = (struct uffdio_range){ (size_t)buffers, size };
	faults = syscall(SYS_userfaultfd, 0);
	if (ioctl(faults, UFFDIO_API, &(struct uffdio_api){ .api = UFFD_API }) ||
	    ioctl(faults, UFFDIO_REGISTER, &range) ||
	    pthread_create(&server, NULL, serve_faults, &faults))
		err(2, "userfaultfd");
}

static void check_part(int i)
{
	char *expected = malloc(2 * part);

	if (!expected || pread(source, expected, part, i * part) != (ssize_t)part ||
	    pread(files[i], expected + part, part, 0) != (ssize_t)part)
		err(1, "read %d", i);
	if (memcmp(expected, expected + part, part))
		errx(1, "copy %d differs", i);
	free(expected);
}

int main(int argc, char **argv)
{
	static pthread_t threads[MOST_THREADS];
	int count = argc == 5 ? atoi(argv[2]) : 0, served;

	if (count < 1 || count > MOST_THREADS)
		errx(2, "usage: slow-buffers mapped|served THREADS SOURCE FOLDER");
	served = !strcmp(argv[1], "served");
	source = open(argv[3], O_RDONLY);
	part = lseek(source, 0, SEEK_END) / count & -PAGE;
	if (source < 0 || !part)
		err(2, "%s", argv[3]);
	pthread_barrier_init(&start, NULL, count + served);
	if (served)
		map_served(count * part);
	else
		buffers = mmap(NULL, count * part, PROT_READ, MAP_SHARED, source, 0);

	for (int i = 0; i < count; i++) {
		files[i] = open(argv[4], O_RDWR | O_TMPFILE, 0600);
		if (files[i] < 0 || pthread_create(&threads[i], NULL, write_part, &files[i]))
			err(2, "thread %d", i);
	}
	for (int i = 0; i < count; i++) {
		pthread_join(threads[i], NULL);
		check_part(i);
	}
	return 0;
}
