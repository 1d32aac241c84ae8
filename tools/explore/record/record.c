// SPDX-License-Identifier: MIT
/*
 * The threads take turns. A turn lasts for a seeded number of stops, until a call that may wait,
 * or for a tick or two if another thread is ready.
 */
#include <sched.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "breakpoints.h"
#include "calls.h"
#include "explore/base/progress.h"
#include "explore/base/settings.h"
#include "explore/base/shell.h"
#include "files.h"
#include "pages.h"
#include "persist.h"
#include "record.h"
#include "signals.h"
#include "traps.h"

#define TICK_US 1000
#define SECOND 1000000000ull
#define OPTIONS                                                                                 \
	(PTRACE_O_EXITKILL | PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | \
	 PTRACE_O_TRACEVFORK | PTRACE_O_TRACEEXEC)

static volatile sig_atomic_t ticked;
static pid_t shell;
static int shell_status = -1;
static u64 deadline;
static unsigned short random_state[3];

static void note_tick(int signal __always_unused)
{
	ticked = true;
}

static void file_is_unreadable(int signal __always_unused)
{
	die("a file in $NVDC_DIR was made shorter, or %s is full", settings.root);
}

static void set_ticks(bool on)
{
	const struct timeval tick = { .tv_usec = on ? TICK_US : 0 };
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGALRM);
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = note_tick }, NULL);
	sigprocmask(SIG_UNBLOCK, &set, NULL);
	signal(SIGBUS, on ? file_is_unreadable : SIG_DFL);
	setitimer(ITIMER_REAL, &(struct itimerval){ tick, tick }, NULL);
}

static bool is_dead(const struct task *task)
{
	return task->has_status && !WIFSTOPPED(task->status);
}

static void send_kills(void)
{
	for (const struct task *task = tasks; task; task = task->next)
		if (!is_dead(task))
			syscall(SYS_tkill, task->tid, SIGKILL);
}

static void kill_all(void)
{
	set_ticks(false);
	progress_clear();
	while (tasks) {
		/* Again for each, since a wait may bring a child that was not known. */
		send_kills();
		while (!is_dead(tasks) && tasks_try_reap())
			;
		task_remove(tasks);
	}
}

static void start_shell(void)
{
	int gate[2];
	char byte;

	if (pipe(gate) || (shell = fork()) < 0)
		die("cannot run sh: %m");
	if (!shell) {
		close(gate[1]);
		if (read(gate[0], &byte, 1) == 1 && !close(gate[0]))
			shell_become(settings.workload, settings.output);
		_exit(127);
	}
	if (ptrace(PTRACE_SEIZE, shell, NULL, OPTIONS))
		die("cannot trace the workload: %m; ptrace must be allowed, and no debugger may follow the explorer's children");
	task_of(shell)->is_new = false;
	task_new_space(task_of(shell), NULL);
	signals_inherit(task_of(shell), NULL, false);
	if (write(gate[1], "", 1) != 1)
		die("cannot run sh: %m");
	close(gate[0]);
	close(gate[1]);
}

static void add_child(struct task *parent)
{
	const struct user_regs_struct *call = &parent->call;
	u64 flags = call->orig_rax == SYS_clone ? call->rdi : 0;
	unsigned long tid;
	struct task *child;

	if (ptrace(PTRACE_GETEVENTMSG, parent->tid, NULL, &tid))
		return;
	child = task_of(tid);
	if (call->orig_rax == SYS_clone3)
		task_read(parent, call->rdi, &flags, sizeof(flags));
	if (flags & CLONE_VM || call->orig_rax == SYS_vfork) {
		child->space = parent->space;
		child->space->users++;
	} else {
		task_new_space(child, parent->space);
	}
	signals_inherit(child, parent, flags & CLONE_SIGHAND);
}

static void start_program(struct task *task)
{
	unsigned long former = task->tid;

	pages_sample(NULL);
	/* A thread that is not the first takes the first one's place. */
	ptrace(PTRACE_GETEVENTMSG, task->tid, NULL, &former);
	if ((pid_t)former != task->tid)
		task_remove(task_of(former));
	task_new_space(task, NULL);
	signals_inherit(task, NULL, false);
	memset(task->uncertain, 0, sizeof(task->uncertain));
	task->own.waiting.count = task->unit.waiting.count = task->pinned.count = 0;
	task->call.orig_rax = SYS_execve;
	task->in_call = true;
}

enum next {
	OWN_CODE,
	QUICK_CALL,
	AWAY
};

static enum next handle_call(struct task *task)
{
	if (!task_get_regs(task))
		return AWAY;
	task->in_call = !task->in_call;
	if (!task->in_call) {
		call_leave(task);
		return OWN_CODE;
	}
	/* Our interrupt may still be due, and would cut the call short. An idle one takes it. */
	if (task->interrupted)
		task_inject(task, SYS_getpid, (u64[4]){ 0 });
	task->interrupted = false;
	return call_enter(task) ? QUICK_CALL : AWAY;
}

/* Deals with a stop, and lets the task go on. Gives whether it keeps its turn. */
static bool handle_stop(struct task *task)
{
	int event = task->status >> 16, signal = WSTOPSIG(task->status);
	enum next next = AWAY;

	if (event == PTRACE_EVENT_STOP && signal != SIGTRAP && !task->is_new) {
		ptrace(PTRACE_LISTEN, task->tid, NULL, NULL);
		return false;
	}
	task->is_new = false;
	if (event == PTRACE_EVENT_EXEC) {
		start_program(task);
	} else if (event && event != PTRACE_EVENT_STOP) {
		add_child(task);
	} else if (signal == CALL_STOP) {
		next = handle_call(task);
	} else {
		next = OWN_CODE;
		task->interrupted = false;
	}
	if (event || signal == CALL_STOP || trap_handle(task, signal))
		signal = 0;
	if (task->has_status)
		return true;

	signals_note_delivery(task, signal);
	if (next == OWN_CODE)
		breakpoints_prepare(task);
	ptrace(PTRACE_SYSCALL, task->tid, NULL, (long)signal);
	return next != AWAY;
}

static bool is_ready(const struct task *task)
{
	return task->has_status && (task->space || !WIFSTOPPED(task->status));
}

/* The first after @last, going round. */
static struct task *next_ready(pid_t last)
{
	struct task *first = NULL;
	bool passed = false;

	for (struct task *task = tasks; task; task = task->next) {
		if (is_ready(task) && passed)
			return task;
		if (is_ready(task) && !first)
			first = task;
		passed |= task->tid == last;
	}
	return first;
}

/* Processes that outlive the shell get their time, as long as they go on working on the files. */
static bool leftovers_are_idle(void)
{
	static u64 events, quiet_since;

	if (shell_status == -1 || !quiet_since || events != trace.events.count) {
		events = trace.events.count;
		quiet_since = now_ns();
	}
	return now_ns() - quiet_since > SECOND;
}

/* Gives false if it is time to stop. */
static bool handle_tick(void)
{
	if (!ticked)
		return true;
	ticked = false;
	if (await_signal(0) == TOLD_TO_STOP)
		die("interrupted");
	if (now_ns() > deadline)
		die("with no power cut, the workload did not end within %ju s",
		    (uintmax_t)settings.seconds);
	progress_show("Recording: %ju crash points so far", (uintmax_t)trace.point_count);
	return !leftovers_are_idle();
}

/* Returns with the task stopped, or in a call. */
static bool run_turn(struct task *task)
{
	long stops = 1 + nrand48(random_state) % (1 << nrand48(random_state) % 9);
	int ticks = 0;

	while (stops-- > 0 && WIFSTOPPED(task->status)) {
		task->has_status = false;
		if (!handle_stop(task))
			break;
		do {
			bool is_due = ticked && ++ticks > 1 && next_ready(0);

			if (!handle_tick())
				return false;
			if (is_due)
				stops = 0;
			if (is_due && !task->has_status && !task->in_call && !task->interrupted)
				task->interrupted =
					!ptrace(PTRACE_INTERRUPT, task->tid, NULL, NULL);
			if (!task->has_status)
				tasks_reap();
		} while (!task->has_status);
		/* No other thread may see a quick call that is not noted, or a handler that is gone. */
		if (stops <= 0 && (task->in_call || signals_need_repair(task)))
			stops = 1;
	}
	return true;
}

static void bury(struct task *task)
{
	if (task->tid == shell)
		shell_status = task->status;
	if (task->space && task->space->open.count)
		pages_sample(NULL);
	task_remove(task);
}

void record_workload(void)
{
	pid_t last = 0;

	random_state[1] = settings.seed;
	random_state[2] = settings.seed >> 16;
	deadline = now_ns() + settings.seconds * SECOND;
	files_start();
	start_shell();
	atexit(kill_all);
	set_ticks(true);

	while (tasks && shell_status <= 0 && handle_tick()) {
		struct task *task = next_ready(last);

		last = task ? task->tid : last;
		if (!task)
			tasks_reap();
		else if (!WIFSTOPPED(task->status))
			bury(task);
		else if (!run_turn(task))
			break;
	}
	if (shell_status)
		die("with no power cut, the workload %s", shell_problem(shell_status));
	if (tasks)
		warnx("stopped what the workload had left running, after a second without a flush");
	send_kills();
	pages_sample(NULL);
	kill_all();
	files_finish();
	persist_last_point();
}
