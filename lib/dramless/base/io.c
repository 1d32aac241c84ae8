// SPDX-License-Identifier: MIT
/* See io.h. */
#include <fcntl.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "io.h"

#ifndef MFD_EXEC
#define MFD_EXEC 0x10
#endif

static int transfer(int fd, char *bytes, size_t size, u64 offset, bool writes)
{
	for (size_t done = 0; done < size;) {
		ssize_t moved = writes ? pwrite(fd, bytes + done, size - done, offset + done) :
					 pread(fd, bytes + done, size - done, offset + done);

		if (moved > 0)
			done += moved;
		else if (!moved || errno != EINTR)
			return moved ? -errno : -ENODATA;
	}
	return 0;
}

int read_whole(int fd, void *bytes, size_t size, u64 offset)
{
	return transfer(fd, bytes, size, offset, false);
}

int write_whole(int fd, const void *bytes, size_t size, u64 offset)
{
	return transfer(fd, (char *)bytes, size, offset, true);
}

int above_streams(int fd)
{
	int moved;

	if (fd > STDERR_FILENO)
		return fd;
	moved = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
	if (moved < 0)
		moved = -errno;
	close(fd);
	return moved;
}

int memory_file(const char *name, const void *bytes, size_t size, bool is_program)
{
	int fd = memfd_create(name, MFD_CLOEXEC | (is_program ? MFD_EXEC : 0)), err;

	/* Before Linux 6.3 there is no such flag, and no need for it. */
	if (fd < 0 && errno == EINVAL)
		fd = memfd_create(name, MFD_CLOEXEC);
	fd = fd < 0 ? -errno : above_streams(fd);
	if (fd < 0)
		return fd;
	err = write_whole(fd, bytes, size, 0);
	if (err)
		close(fd);
	return err ?: fd;
}

u64 monotonic_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000ull + now.tv_nsec / 1000000;
}
