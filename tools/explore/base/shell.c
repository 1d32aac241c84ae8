// SPDX-License-Identifier: MIT
/* See shell.h. */
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/system.h"
#include "shell.h"

char *quoted(const char *text)
{
	char *word = allocated(malloc(4 * strlen(text) + 3)), *end = stpcpy(word, "'");

	for (; *text; text++)
		end = *text == '\'' ? stpcpy(end, "'\\''") : mempcpy(end, text, 1);
	strcpy(end, "'");
	return word;
}

void shell_become(const char *command, const char *output)
{
	int input = open("/dev/null", O_RDONLY | O_CLOEXEC);
	int printed = open(output, O_WRONLY | O_APPEND | O_CLOEXEC);
	sigset_t none;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	if (!setpgid(0, 0) && dup2(input, STDIN_FILENO) >= 0 && dup2(printed, STDOUT_FILENO) >= 0)
		execl("/bin/sh", "sh", "-c", command, NULL);
	warn("cannot run sh");
}

const char *shell_problem(int status)
{
	if (WIFSIGNALED(status))
		return text_of("was killed by signal %d", WTERMSIG(status));
	return status ? text_of("ended with status %d", WEXITSTATUS(status)) : NULL;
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

const char *shell_run(const char *command, const char *input, const char *output,
		      const char *errors, unsigned int seconds)
{
	const struct timespec patience = { .tv_sec = seconds };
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
	return received == SIGCHLD ? shell_problem(status) :
				     text_of("did not end within %u s", seconds);
}
