// SPDX-License-Identifier: MIT
/* See program.h. */
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/system.h"
#include "program.h"

#define WATCH_NS 250000000
#define CANNOT_RUN 126
#define NOT_FOUND 127

const char *program_library(const char *name)
{
	const char *path = beside_program(text_of("../lib/nvdc/%s", name));

	if (access(path, R_OK) || strpbrk(path, " :"))
		die("%s is missing, or has a space or colon in its path, which LD_PRELOAD cannot take",
		    path);
	return path;
}

/* In the child. Returns only on failure. */
static void become(const struct program *program, pid_t parent)
{
	const char *theirs = getenv("LD_PRELOAD") ?: "";

	/* The one signal that cannot be passed on. */
	if (prctl(PR_SET_PDEATHSIG, SIGKILL) || getppid() != parent)
		return;
	if (program->input && dup2(program->input, STDIN_FILENO) < 0)
		return;
	if (program->is_quiet) {
		const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);

		if (dup2(nowhere, STDOUT_FILENO) < 0 || dup2(nowhere, STDERR_FILENO) < 0)
			return;
	}
	putenv(text_of("LD_PRELOAD=%s%s%s", theirs, *theirs ? ":" : "", program->preload));
	for (const char *const *setting = program->settings; *setting; setting++)
		putenv((char *)*setting);
	execvp(*program->arguments, program->arguments);
}

static pid_t start(const struct program *program, const sigset_t *mask)
{
	const pid_t parent = getpid();
	int failure[2], error;
	pid_t child;

	if (pipe2(failure, O_CLOEXEC) || (child = fork()) < 0)
		err(CANNOT_RUN, "cannot run %s", *program->arguments);
	if (!child) {
		sigprocmask(SIG_SETMASK, mask, NULL);
		become(program, parent);
		_exit(write(failure[1], &errno, sizeof(errno)) < 0 ? CANNOT_RUN : NOT_FOUND);
	}
	close(failure[1]);
	if (read(failure[0], &error, sizeof(error)) == sizeof(error)) {
		waitpid(child, NULL, 0);
		errx(error == ENOENT ? NOT_FOUND : CANNOT_RUN, "cannot run %s: %s",
		     *program->arguments, strerror(error));
	}
	close(failure[0]);
	return child;
}

/* A terminal signals the whole group, but tells only a session's leader that it has hung up. */
static bool is_for_program(const siginfo_t *signal, pid_t child)
{
	if (signal->si_code == SI_KERNEL)
		return signal->si_signo == SIGALRM ||
		       (signal->si_signo == SIGHUP && getsid(0) == getpid());
	return signal->si_signo != SIGCHLD && signal->si_pid != child;
}

struct outcome program_run(const struct program *program)
{
	struct outcome outcome = { 0 };
	sigset_t awaited, before;
	u64 started;
	pid_t child;

	/* Those of job control stop the tool with the rest of its group. */
	sigfillset(&awaited);
	sigdelset(&awaited, SIGTSTP);
	sigdelset(&awaited, SIGTTIN);
	sigdelset(&awaited, SIGTTOU);
	sigprocmask(SIG_BLOCK, &awaited, &before);

	started = now_ns();
	child = start(program, &before);
	while (!waitpid(child, &outcome.status, WNOHANG)) {
		siginfo_t signal;
		const int number =
			sigtimedwait(&awaited, &signal, &(struct timespec){ .tv_nsec = WATCH_NS });

		if (number > 0 && is_for_program(&signal, child))
			kill(child, number);
		if (number == SIGINT || number == SIGTERM || number == SIGHUP || number == SIGQUIT)
			outcome.was_interrupted = true;
		if (number < 0 && program->watch)
			program->watch(child);
	}
	outcome.seconds = (now_ns() - started) / 1e9;

	/* One that came for both must not cost the report. */
	while (sigtimedwait(&awaited, NULL, &(struct timespec){ 0 }) > 0)
		;
	sigprocmask(SIG_SETMASK, &before, NULL);
	return outcome;
}

int program_open_report(const char *path)
{
	const int fd =
		path ? open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666) : STDERR_FILENO;

	if (fd < 0)
		die("cannot write %s: %m", path);
	return fd;
}

void program_begin_report(int report)
{
	if (dup2(report, STDOUT_FILENO) < 0)
		die("cannot write the report: %m");
}

int program_pass_status(const struct outcome *outcome)
{
	const int number = WTERMSIG(outcome->status);
	sigset_t only;

	if (!WIFSIGNALED(outcome->status))
		return WEXITSTATUS(outcome->status);
	fflush(stdout);
	/* Its core would take the place of the program's. */
	prctl(PR_SET_DUMPABLE, 0);
	signal(number, SIG_DFL);
	sigemptyset(&only);
	sigaddset(&only, number);
	sigprocmask(SIG_UNBLOCK, &only, NULL);
	raise(number);
	return 128 + number;
}
