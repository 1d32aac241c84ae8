// SPDX-License-Identifier: MIT
/* See task.h. */
#include <fcntl.h>
#include <limits.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "task.h"

struct task *tasks;
struct space *spaces;

struct task *task_of(pid_t tid)
{
	static u64 flushers;
	struct task **link = &tasks;

	while (*link && (*link)->tid != tid)
		link = &(*link)->next;
	if (!*link) {
		*link = allocated(malloc(sizeof(**link)));
		**link = (struct task){ .tid = tid, .is_new = true };
		(*link)->own.id = ++flushers;
		(*link)->unit.id = ++flushers;
	}
	return *link;
}

static void leave_space(struct task *task)
{
	struct space *space = task->space, **link = &spaces;

	task->space = NULL;
	if (!space || --space->users)
		return;
	while (*link != space)
		link = &(*link)->next;
	*link = space->next;
	close(space->memory);
	free(space->mappings.items);
	free(space->open.items);
	free(space->regions.items);
	free(space->lifted.items);
	free(space);
}

void task_remove(struct task *task)
{
	struct task **link = &tasks;

	while (*link != task)
		link = &(*link)->next;
	*link = task->next;
	leave_space(task);
	free(task->pinned.items);
	free(task->own.waiting.items);
	free(task->unit.waiting.items);
	free(task->unit_name);
	free(task);
}

void task_new_space(struct task *task, const struct space *parent)
{
	struct space *space = allocated(calloc(1, sizeof(*space)));
	char path[32];

	if (parent) {
		*space = *parent;
		list_unshare(space->mappings);
		list_unshare(space->open);
		list_unshare(space->regions);
		list_unshare(space->lifted);
	}
	leave_space(task);
	snprintf(path, sizeof(path), "/proc/%d/mem", task->tid);
	space->memory = open(path, O_RDWR | O_CLOEXEC);
	if (space->memory < 0 && errno != ESRCH && errno != ENOENT && !task_is_gone(task))
		die("cannot look into %s: %m", task_program(task));
	space->users = 1;
	space->next = spaces;
	task->space = spaces = space;
}

const char *task_program(const struct task *task)
{
	char path[PATH_MAX] = "a process of the workload";
	int saved = errno;
	ssize_t length = readlink(text_of("/proc/%d/exe", task->tid), path, sizeof(path) - 1);

	if (length > 0)
		path[length] = '\0';
	errno = saved;
	return text_of("%s", path);
}

bool tasks_try_reap(void)
{
	struct task *task;
	int status;
	pid_t tid = waitpid(-1, &status, __WALL);

	if (tid < 0)
		return errno == EINTR;
	task = task_of(tid);
	task->status = status;
	task->has_status = true;
	return true;
}

void tasks_reap(void)
{
	if (!tasks_try_reap())
		die("lost the trace of the workload: %m");
}

int task_wait(struct task *task)
{
	/* Not for this task alone: a leader's death is reported only after those of its threads. */
	while (!task->has_status)
		tasks_reap();
	if (!WIFSTOPPED(task->status) || task->status >> 16)
		return 0;
	task->has_status = false;
	return WSTOPSIG(task->status);
}

bool task_is_gone(const struct task *task)
{
	int saved = errno;
	unsigned long message;
	bool gone = ptrace(PTRACE_GETEVENTMSG, task->tid, NULL, &message);

	errno = saved;
	return gone;
}

bool task_get_regs(struct task *task)
{
	return !ptrace(PTRACE_GETREGS, task->tid, NULL, &task->regs);
}

void task_set_regs(const struct task *task)
{
	ptrace(PTRACE_SETREGS, task->tid, NULL, &task->regs);
}

bool task_read(const struct task *task, u64 address, void *bytes, size_t size)
{
	return pread(task->space->memory, bytes, size, address) == (ssize_t)size;
}

bool task_write(const struct task *task, u64 address, const void *bytes, size_t size)
{
	ssize_t done = pwrite(task->space->memory, bytes, size, address);

	/* Nothing is written to a process that has died. */
	return done == (ssize_t)size || !done;
}

u64 task_get_mask(const struct task *task)
{
	u64 mask = 0;

	ptrace(PTRACE_GETSIGMASK, task->tid, sizeof(mask), &mask);
	return mask;
}

void task_set_mask(const struct task *task, u64 mask)
{
	ptrace(PTRACE_SETSIGMASK, task->tid, sizeof(mask), &mask);
}

int task_run(struct task *task, enum __ptrace_request how)
{
	bool stop_is_owed = false;
	int signal;

	if (task->has_status)
		return 0;
	for (;;) {
		ptrace(how, task->tid, NULL, NULL);
		signal = task_wait(task);
		if (signal == SIGSTOP) {
			stop_is_owed = true;
		} else if (!signal && task->status >> 16 == PTRACE_EVENT_STOP) {
			stop_is_owed |= WSTOPSIG(task->status) != SIGTRAP;
			task->has_status = false;
		} else {
			break;
		}
	}
	if (stop_is_owed)
		syscall(SYS_tkill, task->tid, SIGSTOP);
	return signal;
}

static bool run_to_call_stop(struct task *task)
{
	int signal = task_run(task, PTRACE_SYSCALL);

	if (signal && signal != CALL_STOP)
		die("%s got signal %d during a call for the explorer", task_program(task), signal);
	return signal;
}

long task_inject(struct task *task, long number, const u64 arguments[4])
{
	const struct user_regs_struct saved = task->regs;
	u64 mask = task_get_mask(task);
	long result = -ESRCH;

	task->regs.rdi = arguments[0];
	task->regs.rsi = arguments[1];
	task->regs.rdx = arguments[2];
	task->regs.r10 = arguments[3];
	/* At an entry, our call takes the place of the program's, which is then begun again. */
	task->regs.orig_rax = task->in_call ? number : -1;
	task->regs.rax = number;
	if (!task->in_call)
		task->regs.rip = task->space->syscall_at;
	task_set_mask(task, U64_MAX);
	task_set_regs(task);
	if ((task->in_call || run_to_call_stop(task)) && run_to_call_stop(task) &&
	    task_get_regs(task))
		result = task->regs.rax;

	task->regs = saved;
	if (task->has_status)
		return result;
	if (task->in_call) {
		task->regs.rip -= SYSCALL_BYTES;
		task->regs.rax = saved.orig_rax;
	}
	task_set_regs(task);
	if (task->in_call)
		run_to_call_stop(task);
	task->regs = saved;
	task_set_mask(task, mask);
	return result;
}
