// SPDX-License-Identifier: MIT
/* See descriptor.h. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "descriptor.h"
#include "model/base/shim.h"

/* Covers the list, and the placeholders of pm_open(). */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct pm_descriptor *all_kept;

int pm_open(const char *path, int flags)
{
	int placeholders[STDERR_FILENO + 1], count = 0, fd;

	/*
	 * Moving the file up afterwards would leave a moment for another thread to print into it.
	 * Reads and writes on a placeholder give EBADF, as they did while the number was free.
	 */
	pthread_mutex_lock(&lock);
	for (int low = 0; low <= STDERR_FILENO; low++)
		if (fcntl(low, F_GETFD) < 0)
			placeholders[count++] = open("/", O_PATH | O_CLOEXEC);
	fd = open(path, flags | O_CLOEXEC | O_NOCTTY, 0600);
	if (fd >= 0 && fd <= STDERR_FILENO) {
		/* Another thread has just closed it. */
		int low = fd;

		fd = fcntl(low, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
		close(low);
	}
	if (fd < 0)
		fd = -errno;
	while (count--)
		if (placeholders[count] >= 0)
			close(placeholders[count]);
	pthread_mutex_unlock(&lock);
	return fd;
}

void pm_descriptor_keep(struct pm_descriptor *kept, int fd)
{
	struct stat status = { 0 };

	/* Tells ours from the program's own open of the same file. Without O_ASYNC it does nothing. */
	fcntl(fd, F_SETSIG, SIGURG);
	fstat(fd, &status);

	pthread_mutex_lock(&lock);
	for (struct pm_descriptor *other = all_kept; other; other = other->next)
		if (other->fd == fd)
			WRITE_ONCE(other->fd, -1);
	*kept = (struct pm_descriptor){ fd, fcntl(fd, F_GETSIG), status.st_dev, status.st_ino,
					all_kept };
	all_kept = kept;
	pthread_mutex_unlock(&lock);
}

int pm_descriptor_get(const struct pm_descriptor *kept)
{
	int fd = READ_ONCE(kept->fd);
	struct stat status;

	if (fcntl(fd, F_GETSIG) != kept->mark || fstat(fd, &status))
		return -1;
	return status.st_dev == kept->device && status.st_ino == kept->inode ? fd : -1;
}

void pm_descriptor_close(struct pm_descriptor *kept)
{
	struct pm_descriptor **link = &all_kept;

	pthread_mutex_lock(&lock);
	while (*link != kept)
		link = &(*link)->next;
	*link = kept->next;
	if (pm_descriptor_get(kept) >= 0)
		close(kept->fd);
	pthread_mutex_unlock(&lock);
}
