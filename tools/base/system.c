// SPDX-License-Identifier: MIT
/* See system.h. */
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "system.h"

int failure_status = EXIT_FAILURE;

/* Registered first, so the tool's own exit handlers have run. */
static void check_output(void)
{
	if (fflush(stdout))
		warn("cannot write the output");
	else if (ferror(stdout))
		warnx("cannot write the output");
	else
		return;
	_exit(failure_status);
}

void process_start(int failure)
{
	/* Or a file would get the number, and the output. The wrong mode keeps the stream failing. */
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd ? O_RDONLY : O_WRONLY) != fd)
			err(failure, "/dev/null");
	/* While it is ignored, waitpid() cannot tell how a command ended. */
	signal(SIGCHLD, SIG_DFL);
	failure_status = failure;
	atexit(check_output);
}

u64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000ull + now.tv_nsec;
}

void *allocated(void *memory)
{
	if (!memory)
		die("out of memory");
	return memory;
}

void *keep(void *memory)
{
	static struct kept {
		struct kept *next;
		void *memory;
	} *volatile kept;
	struct kept *entry = allocated(malloc(sizeof(*entry)));

	*entry = (struct kept){ kept, allocated(memory) };
	kept = entry;
	return memory;
}

char *text_of(const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	if (vasprintf(&text, format, arguments) < 0)
		text = NULL;
	va_end(arguments);
	return keep(text);
}

/* Closes @file. */
static char *read_all(FILE *file)
{
	char *text = NULL;
	size_t room = 0;
	ssize_t length = getdelim(&text, &room, '\0', file);
	bool failed = ferror(file);

	fclose(file);
	if (length <= 0) {
		free(text);
		return failed ? NULL : keep(strdup(""));
	}
	if (text[length - 1] == '\n')
		text[length - 1] = '\0';
	return keep(text);
}

char *file_text(const char *path)
{
	FILE *file = fopen(path, "re");

	return file ? read_all(file) : NULL;
}

static int remove_one(const char *path, const struct stat *status __always_unused,
		      int type __always_unused, struct FTW *walk __always_unused)
{
	return remove(path);
}

void remove_folder(const char *path)
{
	nftw(path, remove_one, 8, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

void remake_folder(const char *path)
{
	remove_folder(path);
	if (mkdir(path, 0700))
		die("cannot make %s: %m", path);
}

const char *map_file(const char *path, size_t *size)
{
	int fd = open(path, O_RDONLY);
	const char *bytes = "";
	struct stat status;

	if (fstat(fd, &status))
		die("cannot open %s", path);
	*size = status.st_size;
	if (*size)
		bytes = mmap(NULL, *size, PROT_READ, MAP_PRIVATE, fd, 0);
	if (bytes == MAP_FAILED)
		die("cannot map %s: %m", path);
	close(fd);
	return bytes;
}

void write_file(const char *path, const void *bytes, size_t size)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);

	if (write(fd, bytes, size) != (ssize_t)size || close(fd))
		die("cannot write %s: %m", path);
}

char *beside_program(const char *path)
{
	char self[PATH_MAX];

	if (!realpath("/proc/self/exe", self))
		err(failure_status, "cannot find where this program is");
	return text_of("%s/%s", dirname(self), path);
}

bool run_program(const char *const *arguments, char **output)
{
	posix_spawn_file_actions_t actions;
	int ends[2] = { -1, STDERR_FILENO }, status;
	pid_t child;

	if (output && pipe2(ends, O_CLOEXEC))
		err(failure_status, "cannot run %s", *arguments);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
	status = posix_spawn(&child, *arguments, &actions, NULL, (char *const *)arguments, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (status)
		warnx("cannot run %s: %s", *arguments, strerror(status));
	if (output) {
		close(ends[1]);
		*output = read_all(fdopen(ends[0], "r"));
	}
	return !status && waitpid(child, &status, 0) == child && !status;
}
