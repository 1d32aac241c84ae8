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

static sigset_t awaited;

void hold_signals(void)
{
	struct sigaction hangup;

	sigemptyset(&awaited);
	sigaddset(&awaited, SIGCHLD);
	sigaddset(&awaited, SIGINT);
	sigaddset(&awaited, SIGTERM);
	if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN)
		sigaddset(&awaited, SIGHUP);
	sigprocmask(SIG_BLOCK, &awaited, NULL);
}

enum awaited await_signal(u64 ns)
{
	const struct timespec patience = { ns / 1000000000, ns % 1000000000 };
	int signal = sigtimedwait(&awaited, NULL, &patience);

	if (signal < 0 && errno == EAGAIN)
		return TIME_IS_UP;
	/* EINTR comes after Ctrl-Z. */
	return signal < 0 || signal == SIGCHLD ? LOOK_AGAIN : TOLD_TO_STOP;
}

const char *shell_run(const char *command, const char *input, const char *output,
		      const char *errors, unsigned int seconds)
{
	pid_t child = spawn(command, input, output, errors);
	enum awaited why = LOOK_AGAIN;
	int status = 0;

	while (why == LOOK_AGAIN && !waitpid(child, &status, WNOHANG))
		why = await_signal(seconds * 1000000000ull);
	/* The command has a process group of its own, which Ctrl-C does not reach. */
	kill(-child, SIGKILL);

	if (why != LOOK_AGAIN)
		waitpid(child, NULL, 0);
	if (why == TOLD_TO_STOP)
		die("interrupted");
	return why == LOOK_AGAIN ? shell_problem(status) :
				   text_of("did not end within %u s", seconds);
}
