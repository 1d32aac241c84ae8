// SPDX-License-Identifier: MIT
/*
 * See alone.h. A helper process stops the other threads with ptrace. A signal would not do: threads
 * block them, and one would cut their sleeps short. Nor would mprotect(), under which a read() into
 * the heap fails. The job has a stack of its own, since the caller's may be in the heap.
 */
#include <dirent.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/single_threaded.h>
#include <sys/stat.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <time.h>
#include <ucontext.h>

#include "alone.h"
#include "next.h"
#include "proc.h"

/* The kernel's own code for a call that starts again unless a handler runs. */
#define ERESTARTNOHAND 514
#define PAUSE_NS 100000
#define MOST_PAUSES 200000
#define REGISTER(name) offsetof(struct user, regs.name)

static struct {
	bool (*job)(void *argument);
	void *argument;
	bool result;
	long process, caller;
} work;

static char stack[64 << 10] __attribute__((aligned(16)));

static bool has_ended(long thread)
{
	struct proc_file status;
	char path[64], *line;

	snprintf(path, sizeof(path), "/proc/%ld/task/%ld/status", work.process, thread);
	if (!proc_open(&status, path))
		return status.fd == -ENOENT || status.fd == -ESRCH;
	while ((line = proc_line(&status)) && strncmp(line, "State:\t", strlen("State:\t")))
		;
	proc_close(&status);
	return !line || strchr("ZX", line[strlen("State:\t")]);
}

static int seize_thread(long thread)
{
	sys(ptrace, PTRACE_SEIZE, thread);
	return 0;
}

/* Gives 0 if it cannot store any more, 1 if it has been told to stop, or else -1. */
static int stop_thread(long thread)
{
	long call = -1, result = 0;

	if (!sys(ptrace, PTRACE_PEEKUSER, thread, REGISTER(orig_rax), &call)) {
		/* A few calls, such as epoll_wait(), take a stop for a signal. */
		sys(ptrace, PTRACE_PEEKUSER, thread, REGISTER(rax), &result);
		if (call >= 0 && call != SYS_close && result == -EINTR)
			sys(ptrace, PTRACE_POKEUSER, thread, REGISTER(rax), -ERESTARTNOHAND);
		return 0;
	}
	if (has_ended(thread))
		return 0;
	seize_thread(thread);
	return !sys(ptrace, PTRACE_INTERRUPT, thread) || has_ended(thread) ? 1 : -1;
}

/* Gives the sum of what @act gives, or -1. */
static int for_other_threads(int folder, int (*act)(long thread))
{
	char entries[2048] __attribute__((aligned(8))) = { 0 };
	int running = 0;
	long size;

	sys(lseek, folder, 0, SEEK_SET);
	while ((size = sys(getdents64, folder, entries, sizeof(entries))) > 0) {
		for (long at = 0; at < size;) {
			const struct dirent64 *entry = (void *)(entries + at);
			const long thread = atol(entry->d_name);
			const int state = thread && thread != work.caller ? act(thread) : 0;

			if (state < 0)
				return -1;
			running += state;
			at += entry->d_reclen;
		}
	}
	return size ? -1 : running;
}

static bool stop_all(void)
{
	int folder, running = 0, quiet = 0;
	char path[32];

	snprintf(path, sizeof(path), "/proc/%ld/task", work.process);
	folder = sys(open, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	/* All first, or a signal that a stopped thread would ignore could wake one that is not ours. */
	for_other_threads(folder, seize_thread);
	/* Twice, since a thread may have started another just before it stopped. */
	for (int pauses = 0; quiet < 2 && running >= 0 && pauses < MOST_PAUSES; pauses++) {
		running = for_other_threads(folder, stop_thread);
		quiet = running ? 0 : quiet + 1;
		if (running > 0)
			sys(nanosleep, (&(struct timespec){ .tv_nsec = PAUSE_NS }));
	}
	sys(close, folder);
	return quiet == 2;
}

static void do_job(void)
{
	work.result = work.job(work.argument);
}

/* Its end lets the threads go. It never waits for them, so each keeps any signal that it had. */
static int helper(void *unused)
{
	(void)unused;
	if (stop_all())
		do_job();
	return 0;
}

static void run_in_helper(void)
{
	int child;

	work.process = sys(getpid, 0);
	work.caller = sys(gettid, 0);
	/* Yama lets a process be traced by its descendants only if it says so. */
	sys(prctl, PR_SET_PTRACER, work.process);
	/* It sends no signal when it ends, so the program's wait() never sees it. */
	child = __clone(helper, stack + sizeof(stack),
			CLONE_VM | CLONE_VFORK | CLONE_FILES | CLONE_UNTRACED, NULL);
	if (child > 0)
		sys(wait4, child, NULL, __WCLONE);
	sys(prctl, PR_SET_PTRACER, 0);
}

static void run_here(void)
{
	static ucontext_t caller, job;

	getcontext(&job);
	job.uc_stack = (stack_t){ .ss_sp = stack, .ss_size = sizeof(stack) };
	job.uc_link = &caller;
	makecontext(&job, do_job, 0);
	swapcontext(&caller, &job);
}

static bool is_only_thread(void)
{
	struct stat status = { 0 };

	/* The folder has a link for each thread, beside the usual two. */
	return sys(stat, "/proc/self/task", &status) ? __libc_single_threaded :
						       status.st_nlink == 3;
}

bool run_alone(bool (*job)(void *argument), void *argument, bool is_new_child)
{
	const int error = errno;

	work.job = job;
	work.argument = argument;
	work.result = false;
	if (is_new_child || is_only_thread())
		run_here();
	else
		run_in_helper();
	errno = error;
	return work.result;
}
