// SPDX-License-Identifier: MIT
/* Handlers for SIGBUS and SIGSEGV that leave a guarded call, and chain otherwise. */
#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

#include "error.h"
#include "guard.h"

struct guard {
	sigjmp_buf way_out;
	uintptr_t base;
	size_t size;
	struct guard *outer;
};

/* This model needs no allocation, which a handler could not do. */
static _Thread_local struct guard *volatile innermost __attribute__((tls_model("initial-exec")));

/* What the program had set up for a signal. */
static struct former {
	struct sigaction action;
	bool spent; /* it has SA_RESETHAND, and has run */
} former_bus, former_segv;

static bool is_handler(const struct sigaction *action)
{
	return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
}

static bool claim_handler(struct former *former)
{
	return is_handler(&former->action) &&
	       !(former->action.sa_flags & SA_RESETHAND &&
		 __atomic_exchange_n(&former->spent, true, __ATOMIC_RELAXED));
}

static void run_handler(const struct sigaction *action, int number, siginfo_t *info, void *context)
{
	struct guard *guard = innermost;

	/* It may jump out of the guarded call. */
	innermost = NULL;
	if (action->sa_flags & SA_SIGINFO)
		action->sa_sigaction(number, info, context);
	else
		action->sa_handler(number);
	innermost = guard;
}

static void on_fault(int number, siginfo_t *info, void *context)
{
	struct former *former = number == SIGBUS ? &former_bus : &former_segv;
	bool sent = info->si_code <= 0 || (number == SIGBUS && info->si_code == BUS_MCEERR_AO);
	struct guard *guard = innermost;

	if (guard && !sent && (uintptr_t)info->si_addr - guard->base < guard->size) {
		/* Restoring the mask here spares each guard the system call that would save it. */
		pthread_sigmask(SIG_SETMASK, &((ucontext_t *)context)->uc_sigmask, NULL);
		siglongjmp(guard->way_out, 1);
	}

	if (claim_handler(former)) {
		run_handler(&former->action, number, info, context);
	} else if (former->action.sa_handler != SIG_IGN || !sent) {
		/* A fault comes again on return, and then dumps core at the right place. */
		signal(number, SIG_DFL);
		if (sent)
			raise(number);
	}
}

/* With the program's mask and flags, the kernel sets the scene that its handler expects. */
static void install_handler(int number, struct former *former)
{
	struct sigaction action = { .sa_flags = SA_ONSTACK | SA_RESTART };

	sigaction(number, NULL, &former->action);
	if (is_handler(&former->action))
		action = former->action;
	action.sa_sigaction = on_fault;
	action.sa_flags = (action.sa_flags | SA_SIGINFO) & ~SA_RESETHAND;
	sigaction(number, &action, NULL);
}

static void install_handlers(void)
{
	install_handler(SIGBUS, &former_bus);
	install_handler(SIGSEGV, &former_segv);
}

void pm_guard_init(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, install_handlers);
}

int pm_guard_run(const void *base, size_t size, int (*function)(void *argument), void *argument)
{
	struct guard guard;
	int result;

	guard.base = (uintptr_t)base;
	guard.size = size;
	guard.outer = innermost;
	if (sigsetjmp(guard.way_out, 0)) {
		result = pm_fail(
			-EFAULT,
			"cannot reach the file: it was truncated or unmapped, or its disk failed");
	} else {
		innermost = &guard;
		result = function(argument);
	}
	innermost = guard.outer;
	return result;
}
