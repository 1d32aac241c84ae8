// SPDX-License-Identifier: MIT
/*
 * Makes COPY a reflink of ORIGINAL, which is all 'a', starts a change to all of it that stops early, and punches a
 * hole over it, many times. The hole must read as zeros.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE 4096

static off_t size;

/* The buffer ends at a page of the file or inside one, and the write starts at either. */
static void write_from_short_buffer(int file, int round)
{
	const off_t start = round & 1 ? 100 : 0, good = round / 4 * PAGE + (round & 2 ? 1000 : 0);
	const size_t readable = (good + PAGE - 1) / PAGE * PAGE;
	char *buffer = mmap(NULL, readable + size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (mprotect(buffer, readable, PROT_READ))
		err(2, "mprotect");
	_exit(pwrite(file, buffer + readable - good, size - start, start) < size - start);
}

static void stop_early(const char *how, int file, int round)
{
	if (!strcmp(how, "buffer"))
		write_from_short_buffer(file, round);
	if (!strcmp(how, "error"))
		_exit(pwrite(file, calloc(size, 1), size, 0) < size);
	ualarm(1000 + round * 97 % 4000, 0);
	if (!strcmp(how, "unshare"))
		_exit(!!fallocate(file, FALLOC_FL_UNSHARE_RANGE, 0, size));
	_exit(pwrite(file, calloc(size, 1), size, 0) < size);
}

/* The bytes that are neither zero nor @allowed. */
static off_t count_others(int file, char allowed)
{
	static char page[PAGE];
	off_t count = 0;

	for (off_t at = 0; (at = lseek(file, at, SEEK_DATA)) >= 0; at += PAGE) {
		if (pread(file, page, PAGE, at) != PAGE)
			err(1, "read");
		for (int i = 0; i < PAGE; i++)
			count += page[i] && page[i] != allowed;
	}
	return count;
}

int main(int argc, char **argv)
{
	int original = argc == 5 ? open(argv[3], O_RDONLY) : -1, stopped = 0;

	if (original < 0)
		err(2, "usage: cut-short buffer|kill|unshare|error ROUNDS ORIGINAL COPY");
	size = lseek(original, 0, SEEK_END);
	for (int round = 0; round < atoi(argv[2]); round++) {
		int copy = open(argv[4], O_RDWR | O_CREAT | O_EXCL, 0600), status;
		off_t wrong;

		if (copy < 0 || ioctl(copy, FICLONE, original))
			err(2, "%s", argv[4]);
		if (!fork())
			stop_early(argv[1], copy, round);
		wait(&status);
		stopped += status != 0;

		wrong = strcmp(argv[1], "buffer") ? 0 : count_others(copy, 'a');
		if (fallocate(copy, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, size))
			err(1, "punch");
		wrong += count_others(copy, 0);
		if (wrong)
			errx(1, "%s, round %d: %jd bytes come from elsewhere", argv[1], round,
			     (intmax_t)wrong);
		close(copy);
		unlink(argv[4]);
	}
	if (!stopped)
		errx(2, "%s: nothing stopped early", argv[1]);
	return 0;
}
