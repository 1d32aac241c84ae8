/* SPDX-License-Identifier: MIT */
/*
 * Keeps the recorder's traps from the program. If SIGTRAP or SIGSEGV is blocked or ignored when
 * the CPU raises it, the kernel unblocks it and removes its handler before any tracer hears of it.
 */
#ifndef EXPLORE_SIGNALS_H
#define EXPLORE_SIGNALS_H

#include "task.h"

#define SIGNAL_BIT(signal) (1ull << ((signal)-1))

/* For a new thread or process, or after execve() if @parent is NULL. */
void signals_inherit(struct task *task, const struct task *parent, bool shared);
/* At the entry of rt_sigaction(). */
void signals_note_action(struct task *task);
void signals_note_delivery(struct task *task, int signal);
/* Whether the trap at which @task has stopped has removed a handler. */
bool signals_need_repair(const struct task *task);
/* After a trap that was the recorder's. */
void signals_repair(struct task *task, int signal);

#endif /* EXPLORE_SIGNALS_H */
