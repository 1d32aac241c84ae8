// SPDX-License-Identifier: MIT
/* See system.h. */
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "shell.h"

void *allocated(void *memory)
{
	if (!memory)
		die("out of memory");
	return memory;
}

char *format(const char *text, ...)
{
	va_list arguments;
	char *result;

	va_start(arguments, text);
	if (vasprintf(&result, text, arguments) < 0)
		result = NULL;
	va_end(arguments);
	return allocated(result);
}

char *quoted(const char *text)
{
	char *word = allocated(malloc(4 * strlen(text) + 3)), *end = stpcpy(word, "'");

	for (; *text; text++)
		end = *text == '\'' ? stpcpy(end, "'\\''") : mempcpy(end, text, 1);
	strcpy(end, "'");
	return word;
}

static int remove_one(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	(void)status;
	(void)type;
	(void)walk;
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

static pid_t spawn(const char *command, const char *input, const char *output, const char *errors)
{
	char *const arguments[] = { "sh", "-c", (char *)command, NULL };
	posix_spawn_file_actions_t files;
	posix_spawnattr_t attributes;
	sigset_t none;
	pid_t child;
	int err;

	posix_spawn_file_actions_init(&files);
	posix_spawn_file_actions_addopen(&files, STDIN_FILENO, input, O_RDONLY, 0);
	if (output)
		posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, output,
						 O_WRONLY | O_CREAT | O_APPEND, 0600);
	if (errors)
		posix_spawn_file_actions_addopen(&files, STDERR_FILENO, errors,
						 O_WRONLY | O_CREAT | O_APPEND, 0600);
	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);

	err = posix_spawn(&child, "/bin/sh", &files, &attributes, arguments, environ);
	if (err)
		die("cannot run sh: %s", strerror(err));
	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&attributes);
	return child;
}

const char *run(const char *command, const char *input, const char *output, const char *errors,
		unsigned int seconds)
{
	const struct timespec patience = { .tv_sec = seconds };
	static char problem[64];
	int status, received = SIGCHLD;
	sigset_t awaited;
	pid_t child;

	/* The command has a process group of its own, which Ctrl-C does not reach. */
	sigemptyset(&awaited);
	sigaddset(&awaited, SIGCHLD);
	sigaddset(&awaited, SIGINT);
	sigaddset(&awaited, SIGTERM);
	sigprocmask(SIG_BLOCK, &awaited, NULL);

	child = spawn(command, input, output, errors);
	while (received == SIGCHLD && !waitpid(child, &status, WNOHANG))
		received = sigtimedwait(&awaited, NULL, &patience);
	kill(-child, SIGKILL);

	if (received != SIGCHLD)
		waitpid(child, NULL, 0);
	if (received == SIGINT || received == SIGTERM)
		die("interrupted");
	if (received != SIGCHLD)
		snprintf(problem, sizeof(problem), "did not end within %u s", seconds);
	else if (WIFSIGNALED(status))
		snprintf(problem, sizeof(problem), "was killed by signal %d", WTERMSIG(status));
	else
		snprintf(problem, sizeof(problem), "ended with status %d", WEXITSTATUS(status));
	return received == SIGCHLD && !status ? NULL : problem;
}
