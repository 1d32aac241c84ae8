// SPDX-License-Identifier: MIT
/* See signals.h. */
#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "signals.h"

#define RED_ZONE 128

static struct signal_action *action_of(const struct task *task, u64 signal)
{
	if (signal == SIGTRAP)
		return &task->actions->trap;
	return signal == SIGSEGV ? &task->actions->segv : NULL;
}

static bool is_caught(const struct signal_action *action)
{
	return action->handler > (uintptr_t)SIG_IGN;
}

void signals_inherit(struct task *task, const struct task *parent, bool shared)
{
	struct signal_actions *from = parent ? parent->actions : task->actions;

	task->blocked = parent ? parent->blocked : task_get_mask(task);
	task->actions = shared ? from : keep(calloc(1, sizeof(*from)));
	if (!shared && from && (parent || !is_caught(&from->trap)))
		task->actions->trap = from->trap;
	if (!shared && from && (parent || !is_caught(&from->segv)))
		task->actions->segv = from->segv;
}

void signals_note_action(struct task *task)
{
	struct signal_action *action = action_of(task, (u32)task->call.rdi);

	if (action && task->call.rsi)
		task_read(task, task->call.rsi, action, sizeof(*action));
}

void signals_note_delivery(struct task *task, int signal)
{
	struct signal_action *action = action_of(task, signal);

	if (action && is_caught(action) && action->flags & SA_RESETHAND)
		action->handler = (uintptr_t)SIG_DFL;
}

/* If it cannot be told, the task is gone. */
static bool still_catches(const struct task *task, int signal)
{
	char path[32], status[4096] = "";
	const char *field;
	int fd;

	snprintf(path, sizeof(path), "/proc/%d/status", task->tid);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	field = read(fd, status, sizeof(status) - 1) > 0 ? strstr(status, "\nSigCgt:") : NULL;
	close(fd);
	return !field || strtoull(field + strlen("\nSigCgt:"), NULL, 16) & SIGNAL_BIT(signal);
}

static bool is_lost(const struct task *task, int signal)
{
	const struct signal_action *action = action_of(task, signal);

	return action && action->handler && !(is_caught(action) && still_catches(task, signal));
}

static bool trap_is_queued(const struct task *task)
{
	struct __ptrace_peeksiginfo_args which = { .nr = 1 };

	for (siginfo_t info; ptrace(PTRACE_PEEKSIGINFO, task->tid, &which, &info) > 0; which.off++)
		if (info.si_code > 0 && is_lost(task, info.si_signo))
			return true;
	return false;
}

bool signals_need_repair(const struct task *task)
{
	/* Our interrupt is reported before a trap that came with it. */
	if (task->status >> 16 == PTRACE_EVENT_STOP)
		return trap_is_queued(task);
	return WIFSTOPPED(task->status) && is_lost(task, WSTOPSIG(task->status));
}

void signals_repair(struct task *task, int signal)
{
	const struct signal_action *action = action_of(task, signal);
	u64 copy = task->regs.rsp - RED_ZONE - sizeof(*action);
	bool lost = is_lost(task, signal);

	if (lost && task_write(task, copy, action, sizeof(*action)))
		task_inject(task, SYS_rt_sigaction, (u64[]){ signal, copy, 0, sizeof(u64) });
	if (task->blocked & SIGNAL_BIT(signal) || (lost && is_caught(action)))
		task_set_mask(task, task_get_mask(task) | SIGNAL_BIT(signal));
}
