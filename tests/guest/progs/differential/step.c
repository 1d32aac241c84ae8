// SPDX-License-Identifier: MIT
/*
 * Makes a step's call, with its signal if it has one, and holds the outcome against the model.
 */
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>

#include "differential.h"

static long now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static void call(struct step *step)
{
	ssize_t result = step->operation->call(step);

	step->result = result < 0 ? -errno : result;
	atomic_signal_fence(memory_order_release);
	step->returned = true;
}

static void on_alarm(int number)
{
	(void)number;
}

static int call_with_alarm(void *argument)
{
	struct step *step = argument;
	struct sigaction action = { .sa_handler =
					    step->mishap == FATAL_SIGNAL ? SIG_DFL : on_alarm };
	struct itimerval timer = { .it_value = { step->signal_us / 1000000,
						 step->signal_us % 1000000 } };

	if (sigaction(SIGALRM, &action, NULL) || setitimer(ITIMER_REAL, &timer, NULL))
		return 1;
	call(step);
	return 0;
}

/* The child shares this process's memory, and so the mappings that it has built up. */
static void call_in_child(struct step *step)
{
	static _Alignas(16) char stack[256 << 10];
	int status;

	rivals_start();
	if (clone(call_with_alarm, stack + sizeof(stack), CLONE_VM | CLONE_VFORK | SIGCHLD, step) <
		    0 ||
	    wait(&status) < 0)
		fail("running a child: %m");
	rivals_stop();
	if (status && !(step->mishap == FATAL_SIGNAL && status == SIGALRM))
		fail("the child ended with the wait status %#x", status);
}

/* A signal comes within the time that such a call usually takes, on this device and machine. */
void step_perform(struct step *step)
{
	static long usual_us[MAX_OPERATIONS];
	long *usual = &usual_us[step->operation - operations], start;

	buffer_prepare(step);
	if (step->mishap == CAUGHT_SIGNAL || step->mishap == FATAL_SIGNAL) {
		step->signal_us = 1 + (below(*usual + 1) << 1 >> below(4));
		call_in_child(step);
	} else {
		start = now_us();
		call(step);
		*usual += (now_us() - start - *usual) / 4;
	}
}

/* The bytes that the call counted are new. Those that it could have taken too may be. */
static void judge_short_write(const struct step *step, size_t count)
{
	struct change change = step->change;
	struct file *file = step->file;

	change.length = count;
	change.size = count ? larger(file->size, step->offset + count) : file->size;
	model_apply(file, &change);

	/* ext4 grows the file nearly to the offset even if it wrote nothing. */
	change.length = step->usable;
	change.size = larger(file->size, step->offset + step->usable);
	model_settle(file, &change, false);
	model_check(file, step->offset + step->usable, step->length - step->usable + PAGE);
}

/* Returns false if a kill left the step's work undone, or half done. */
bool step_judge(const struct step *step)
{
	unsigned int flags = step->operation->flags;
	size_t count = step->result < 0 ? 0 : step->result;
	bool whole = true;

	if (!step->returned) {
		whole = model_settle(step->file, &step->change, flags & RESIZES_AT_ONCE);
	} else if (step->mishap == SHORT_BUFFER) {
		if (step->result < 0 ? step->result != -EFAULT : count > step->usable)
			fail("expected EFAULT, or a count of up to %#zx", step->usable);
		if (!(flags & READS))
			judge_short_write(step, count);
	} else if (step->result == (flags & COUNTS ? (ssize_t)step->length : 0) ||
		   (step->result == -EOPNOTSUPP && flags & MAY_BE_UNSUPPORTED)) {
		model_apply(step->file, &step->change);
	} else {
		fail("the call should have succeeded");
	}

	if (step->returned && flags & READS)
		model_compare(step->file, step->offset, read_buffer(step), count);
	/* Not always: reading brings the pages into the cache, and the next step should miss too. */
	else if (below(2))
		model_check(step->file, step->offset - smaller(step->offset, 2 * PAGE),
			    step->length + 4 * PAGE);
	return whole;
}
