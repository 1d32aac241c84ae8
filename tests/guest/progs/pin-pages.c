// SPDX-License-Identifier: MIT
/*
 * Pins the pages of FILE through a mapping: in pipes, for as long as it lives; in the pipe that is
 * its output; or by writing all of them to DISK in one direct write, and says how often it slept.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/uio.h>
#include <unistd.h>

#define PIPE_BYTES (64 << 10)

static void hold_in_pipes(char *map, off_t size)
{
	for (off_t offset = 0; offset < size; offset += PIPE_BYTES) {
		struct iovec part = { map + offset, PIPE_BYTES };
		int ends[2];

		if (pipe(ends))
			err(1, "pipe");
		if (vmsplice(ends[1], &part, 1, 0) != PIPE_BYTES)
			break;
	}
	pause();
}

int main(int argc, char **argv)
{
	int file = argc > 1 ? open(argv[1], O_RDONLY) : -1;
	off_t size = lseek(file, 0, SEEK_END);
	char *map = mmap(NULL, size, PROT_READ, MAP_SHARED, file, 0);
	struct rusage usage;

	if (map == MAP_FAILED)
		err(2, "usage: pin-pages FILE [-|DISK]");
	if (argc == 2)
		hold_in_pipes(map, size);
	else if (!strcmp(argv[2], "-"))
		return vmsplice(1, &(struct iovec){ map, size }, 1, 0) != size;
	else if (write(open(argv[2], O_WRONLY | O_DIRECT), map, size) != size)
		err(1, "%s", argv[2]);
	getrusage(RUSAGE_SELF, &usage);
	printf("%ld\n", usage.ru_nvcsw);
	return 0;
}
