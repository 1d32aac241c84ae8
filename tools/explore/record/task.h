/* SPDX-License-Identifier: MIT */
/*
 * The workload's threads and address spaces, and what ptrace can make a thread do.
 *
 * Only one thread runs its own code at a time. The others are stopped, or in a system call at
 * whose end they will stop. So nothing stores while the recorder reads the files, and a breakpoint
 * or a page's protection may be lifted for one instruction.
 */
#ifndef EXPLORE_TASK_H
#define EXPLORE_TASK_H

#include <signal.h>
#include <sys/ptrace.h>
#include <sys/user.h>

#include "explore/base/list.h"

#define CALL_STOP (SIGTRAP | 0x80)
#define SYSCALL_BYTES 2
#define DEBUG_REGISTERS 4

struct span {
	u64 start, end;
};

typedef LIST(struct span) span_list;

/* A shared mapping of a followed file. */
struct mapping {
	struct span span;
	u32 file;
	u64 offset;
	int access; /* as the program has set it */
};

/* A mapping of code. */
struct region {
	struct span span;
	const struct object *object; /* NULL if it was made at run time */
	u64 bias; /* from the object's addresses to the process's */
};

struct space {
	struct space *next;
	unsigned int users;
	int memory; /* its /proc/PID/mem, or -1 */
	u64 syscall_at;

	LIST(struct mapping) mappings;
	LIST(struct mapping) open; /* the parts of those that are not write-protected */
	u64 open_bytes;

	LIST(struct region) regions; /* none until it has a mapping */
	LIST(u64) lifted; /* locked instructions that have no breakpoint now */
	u64 uncertain[DEBUG_REGISTERS];
};

/* As the kernel takes it. */
struct signal_action {
	u64 handler, flags, restorer, mask;
};

struct signal_actions {
	struct signal_action trap, segv;
};

/* The times of flushes that wait for a fence. */
struct flusher {
	u64 id;
	LIST(u64) waiting;
	bool has_worked; /* since its last fence, on any memory */
	bool has_flushed; /* ever */
};

struct task {
	struct task *next;
	pid_t tid;
	bool has_status; /* it has stopped or died, and that has not been dealt with */
	int status;
	bool is_new;
	bool in_call; /* its next system-call stop is an exit */
	bool interrupted;
	struct user_regs_struct regs;
	struct user_regs_struct call; /* at the entry of the last system call */

	struct space *space; /* NULL until its parent has reported it */
	struct signal_actions *actions;
	u64 blocked;
	u64 uncertain[DEBUG_REGISTERS]; /* what its debug registers hold */
	span_list pinned; /* the kernel may store there until its call ends */

	struct flusher own, unit;
	char *unit_name; /* NULL unless it works as a NearPM unit now */
};

extern struct task *tasks;
extern struct space *spaces;

static inline bool spans_overlap(struct span a, struct span b)
{
	return a.start < b.end && b.start < a.end;
}

static inline struct span span_common(struct span a, struct span b)
{
	a.start = max_t(u64, a.start, b.start);
	a.end = min_t(u64, a.end, b.end);
	return a;
}

static inline struct span span_of(u64 start, u64 size)
{
	return (struct span){ start, start + size < start ? U64_MAX : start + size };
}

/* Makes it if it is new. */
struct task *task_of(pid_t tid);
void task_remove(struct task *task);
/* Empty, or a copy of @parent's. */
void task_new_space(struct task *task, const struct space *parent);
const char *task_program(const struct task *task);

/* Waits for a signal, or for any task to stop or die. False if there is none to wait for. */
bool tasks_try_reap(void);
/* The same, but that ends the run. */
void tasks_reap(void);
/* Takes the next status of @task. Gives the signal of a stop, or 0 and leaves any other. */
int task_wait(struct task *task);

/* Whether a task that was stopped has been killed since. Keeps errno. */
bool task_is_gone(const struct task *task);
/* These fail quietly on a task that was killed, whose death is then the next status. */
bool task_get_regs(struct task *task);
void task_set_regs(const struct task *task);
bool task_read(const struct task *task, u64 address, void *bytes, size_t size);
bool task_write(const struct task *task, u64 address, const void *bytes, size_t size);
u64 task_get_mask(const struct task *task);
void task_set_mask(const struct task *task, u64 mask);

/* Lets it run to its next stop, and gives that stop's signal; 0 if it is gone. */
int task_run(struct task *task, enum __ptrace_request how);
/* Has it make a system call, and leaves it as it was. -ESRCH if it is gone. */
long task_inject(struct task *task, long number, const u64 arguments[4]);

#endif /* EXPLORE_TASK_H */
