// SPDX-License-Identifier: MIT
/*
 * Keeps the files in $NVDC_DIR sparse. Programs allocate a whole pool when they open it, which
 * would make each image cost by the pool's size.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define EXPORT __attribute__((visibility("default")))
#define REAL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))

static bool is_explored(int fd)
{
	const char *folder = getenv("NVDC_DIR");
	char link[48], path[PATH_MAX] = "";

	snprintf(link, sizeof(link), "/proc/thread-self/fd/%d", fd);
	return folder && readlink(link, path, sizeof(path) - 1) > 0 &&
	       !strncmp(path, folder, strlen(folder)) && path[strlen(folder)] == '/';
}

/* What this cannot do, the real call does or refuses. */
static bool grew_instead(int fd, off_t offset, off_t size)
{
	int saved = errno;
	struct stat status;
	off_t end;
	bool done = offset >= 0 && size > 0 && !__builtin_add_overflow(offset, size, &end) &&
		    is_explored(fd) && (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY &&
		    !fstat(fd, &status) && (status.st_size >= end || !ftruncate(fd, end));

	errno = saved;
	return done;
}

EXPORT int posix_fallocate(int fd, off_t offset, off_t size)
{
	return grew_instead(fd, offset, size) ? 0 : REAL(posix_fallocate)(fd, offset, size);
}

EXPORT int fallocate(int fd, int mode, off_t offset, off_t size)
{
	return !mode && grew_instead(fd, offset, size) ? 0 :
							 REAL(fallocate)(fd, mode, offset, size);
}

EXPORT int posix_fallocate64(int fd, off64_t offset, off64_t size)
{
	return posix_fallocate(fd, offset, size);
}

EXPORT int fallocate64(int fd, int mode, off64_t offset, off64_t size)
{
	return fallocate(fd, mode, offset, size);
}
