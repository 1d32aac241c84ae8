// SPDX-License-Identifier: MIT
/*
 * See fork.h. The work is done by fork handlers, so that the program's own find the heap ready.
 * A handler cannot refuse a fork, so the calls are wrapped too, to take the room first.
 */
#include <pthread.h>
#include <pty.h>
#include <sched.h>
#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

#include "allocator.h"
#include "fork.h"
#include "heap.h"
#include "next.h"
#include "signals.h"

#define NO_ROOM_STATUS 127

/* Held from begin() until a side has finished. It covers the copy, the pipe and the mask. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct heap_file copy;
/* The child closes it when it has done with the parent's file, and writes first if it failed. */
static int verdict[2];
static uint64_t callers_mask;

static bool is_watching;
static pid_t (*next_fork)(void), (*next_bare_fork)(void);
static __thread __attribute__((tls_model("initial-exec"))) enum {
	IDLE,
	BEGUN,
	REFUSED,
} stage;

static void freeze(void)
{
	pthread_mutex_lock(&lock);
	if (!sys(pipe2, verdict, O_CLOEXEC)) {
		if (heap_freeze(&copy)) {
			stage = BEGUN;
			return;
		}
		sys(close, verdict[0]);
		sys(close, verdict[1]);
	}
	pthread_mutex_unlock(&lock);
}

/* A signal handler that forks takes over a fork that has begun, and that one then begins again. */
static bool begin(void)
{
	uint64_t mask;
	bool ok;

	if (!is_watching)
		return true;
	mask = signals_block();
	if (stage != BEGUN)
		freeze();
	ok = stage == BEGUN;
	signals_restore(mask);
	return ok;
}

/* From here until finish() signals wait, as they do for the kernel's own part of a fork. */
static void hold(bool locks_allocator)
{
	const uint64_t mask = signals_block();

	if (!begin()) {
		stage = REFUSED;
		signals_restore(mask);
		return;
	}
	callers_mask = mask;
	if (locks_allocator)
		allocator_lock();
	heap_hold();
}

static void finish(bool is_child)
{
	const uint64_t mask = callers_mask;

	allocator_unlock(is_child);
	pthread_mutex_unlock(&lock);
	signals_restore(mask);
}

static void before(void)
{
	hold(true);
}

static void in_parent(void)
{
	char byte;
	long got;

	if (stage != BEGUN)
		return;
	file_close(&copy);
	sys(close, verdict[1]);
	do
		got = sys(read, verdict[0], &byte, 1);
	while (got == -EINTR);
	sys(close, verdict[0]);
	heap_thaw();
	stage = got == 1 ? REFUSED : IDLE;
	finish(false);
}

static void in_child(void)
{
	if (stage != BEGUN)
		_exit(NO_ROOM_STATUS);
	if (!heap_adopt(&copy)) {
		sys(write, verdict[1], "", 1);
		_exit(NO_ROOM_STATUS);
	}
	sys(close, verdict[0]);
	sys(close, verdict[1]);
	stage = IDLE;
	finish(true);
}

void fork_watch(void)
{
	/* These may be called from a signal handler, where dlsym() may not. */
	next_fork = NEXT(fork);
	next_bare_fork = dlsym(RTLD_NEXT, "_Fork");
	is_watching = !pthread_atfork(before, in_parent, in_child);
}

static int refuse(void)
{
	errno = ENOMEM;
	return -1;
}

/* Takes what the call gave. */
static pid_t end(pid_t child)
{
	/* It failed before it came to fork. */
	if (stage == BEGUN) {
		hold(false);
		in_parent();
	}
	if (stage == IDLE)
		return child;
	stage = IDLE;
	while (child > 0 && sys(wait4, child, NULL, __WALL) == -EINTR)
		;
	return refuse();
}

EXPORTED pid_t fork(void)
{
	if (!is_watching)
		return NEXT(fork)();
	return begin() ? end(next_fork()) : refuse();
}

EXPORTED int daemon(int keeps_folder, int keeps_streams)
{
	int (*const next)(int, int) = NEXT(daemon);

	return begin() ? end(next(keeps_folder, keeps_streams)) : refuse();
}

EXPORTED int forkpty(int *master, char *name, const struct termios *modes,
		     const struct winsize *size)
{
	__typeof__(&forkpty) const next = NEXT(forkpty);

	return begin() ? end(next(master, name, modes, size)) : refuse();
}

/* The rest run no handlers. */

static pid_t end_bare(pid_t child)
{
	if (child)
		in_parent();
	else
		in_child();
	return end(child);
}

pid_t _Fork(void); /* new in glibc 2.34 */

EXPORTED pid_t _Fork(void)
{
	if (!is_watching)
		return NEXT(_Fork)();
	if (!begin())
		return refuse();
	hold(false);
	return end_bare(next_bare_fork());
}

/* With shared descriptors or other thread-local data, the two sides could not each do their part. */
static bool is_like_fork(long flags)
{
	return is_watching && !(flags & (CLONE_VM | CLONE_FILES | CLONE_SETTLS));
}

struct clone_start {
	int (*function)(void *argument);
	void *argument;
};

static int start_clone(void *argument)
{
	const struct clone_start *start = argument;

	in_child();
	return start->function(start->argument);
}

EXPORTED int clone(int (*function)(void *), void *stack, int flags, void *argument, ...)
{
	struct clone_start start = { function, argument };
	void *word[3];
	va_list list;

	va_start(list, argument);
	for (int i = 0; i < 3; i++)
		word[i] = va_arg(list, void *);
	va_end(list);

	if (!is_like_fork(flags))
		return __clone(function, stack, flags, argument, word[0], word[1], word[2]);
	if (!begin())
		return refuse();
	hold(false);
	return end_bare(__clone(start_clone, stack, flags, &start, word[0], word[1], word[2]));
}

static long with_errno(long result)
{
	if (result >= 0 || result < -4095)
		return result;
	errno = -result;
	return -1;
}

EXPORTED long syscall(long number, ...)
{
	bool forks;
	va_list list;
	long word[6], result;

	va_start(list, number);
	for (int i = 0; i < 6; i++)
		word[i] = va_arg(list, long);
	va_end(list);

	forks = number == SYS_fork ? is_watching :
				     number == SYS_clone && !word[1] && is_like_fork(word[0]);
	if (forks && !begin())
		return refuse();
	if (forks)
		hold(false);
	result = with_errno(sys_call(number, word[0], word[1], word[2], word[3], word[4], word[5]));
	return forks ? end_bare(result) : result;
}
