// SPDX-License-Identifier: MIT
/* See signals.h. */
#include <sys/single_threaded.h>

#include "signals.h"
#include "sys.h"

static bool drops_sigchld(void)
{
	struct {
		sighandler_t handler;
		uint64_t flags, restorer, mask;
	} action = { 0 };

	sys(rt_sigaction, SIGCHLD, NULL, &action, sizeof(action.mask));
	return action.handler == SIG_DFL || action.handler == SIG_IGN;
}

uint64_t signals_block(void)
{
	uint64_t all = ~0ull, before = 0;

	/* Blocked, a SIGCHLD that would be dropped goes to another thread and cuts its sleep short. */
	if (!__libc_single_threaded && drops_sigchld())
		all &= ~(1ull << (SIGCHLD - 1));
	sys(rt_sigprocmask, SIG_BLOCK, &all, &before, sizeof(all));
	return before;
}

void signals_restore(uint64_t mask)
{
	sys(rt_sigprocmask, SIG_SETMASK, &mask, NULL, sizeof(mask));
}
