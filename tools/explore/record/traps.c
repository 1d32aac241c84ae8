// SPDX-License-Identifier: MIT
/* Flushes and fences are recorded and skipped: the stop itself orders the thread's stores. */
#include "traps.h"
#include "breakpoints.h"
#include "explore/base/settings.h"
#include "pages.h"
#include "persist.h"
#include "signals.h"
#include "unwind.h"

/* With it, the next instruction passes a hardware breakpoint. */
#define RESUME_FLAG (1ull << 16)
#define FAULTS                                                                                 \
	(SIGNAL_BIT(SIGTRAP) | SIGNAL_BIT(SIGSEGV) | SIGNAL_BIT(SIGBUS) | SIGNAL_BIT(SIGILL) | \
	 SIGNAL_BIT(SIGFPE))

static bool opened_its_page(struct task *task, const siginfo_t *info)
{
	return info->si_signo == SIGSEGV && info->si_code == SEGV_ACCERR &&
	       !pages_find(task->space, task->regs.rip) &&
	       pages_open(task, (uintptr_t)info->si_addr);
}

/* Runs to the next trap, and gives false if another signal or its death comes first. */
static bool run_to_trap(struct task *task, enum __ptrace_request how)
{
	u64 mask = task_get_mask(task);
	siginfo_t info = { 0 };
	bool trapped;
	int signal;

	task_set_mask(task, ~FAULTS);
	do
		signal = task_run(task, how);
	while (signal && !ptrace(PTRACE_GETSIGINFO, task->tid, NULL, &info) &&
	       task_get_regs(task) && opened_its_page(task, &info));
	task_set_mask(task, mask);

	trapped = signal == SIGTRAP && info.si_code > 0;
	if (!trapped)
		task->has_status |= signal != 0;
	return trapped;
}

/* The whole of a string instruction, whose bytes the CPU stores in no order. */
static bool run_past(struct task *task, u64 next)
{
	bool done;
	u8 byte;

	if (!task_read(task, next, &byte, 1))
		return false;
	breakpoint_write(task, next, INT3);
	done = run_to_trap(task, PTRACE_CONT);
	breakpoint_write(task, next, byte);
	if (done) {
		task->regs.rip = next;
		task_set_regs(task);
	}
	return done;
}

/* Runs one instruction that stores, and adds to the trace what it has changed. */
static bool run_store(struct task *task)
{
	const struct site *site = site_at(task->space, task->regs.rip);
	struct stack *stack = settings.stores ? unwind(task) : NULL;
	u64 address = task->regs.rip;
	u8 bytes[INSTRUCTION_MAX_BYTES] = { 0 };
	struct instruction instruction;
	bool done;

	if (site && site->is_certain)
		breakpoint_write(task, address, site->bytes[0]);
	task_read(task, address, bytes, sizeof(bytes));
	if (instruction_decode(&instruction, bytes, sizeof(bytes), address) &&
	    instruction.repeats && region_at(task->space, address) &&
	    region_at(task->space, address)->object)
		done = run_past(task, address + instruction.length);
	else
		done = run_to_trap(task, PTRACE_SINGLESTEP);
	/* A locked instruction's breakpoint has been lifted, or is when it is next hit. */
	if (site && site->is_certain)
		breakpoint_write(task, address, INT3);

	/* If it was cut short, its pages stay open, and what it has stored is seen later. */
	if (done && settings.stores)
		pages_close(task, stack);
	if (done)
		signals_repair(task, SIGTRAP);
	return done;
}

static void run_stream(struct task *task, struct span span)
{
	struct user_regs_struct at_store = task->regs, after;

	if (!run_store(task))
		return;
	/* So that the stack is that of the store. */
	after = task->regs;
	task->regs = at_store;
	persist_instruction(task, EFFECT_STREAM, span);
	task->regs = after;
	task_set_regs(task);
}

static void hit(struct task *task, const struct site *site)
{
	u64 size, address = instruction_operand(site->bytes, site->length, &task->regs, &size);

	task_set_regs(task);
	signals_repair(task, SIGTRAP);
	if (site->effect == EFFECT_STREAM) {
		run_stream(task, span_of(address, size));
		return;
	}
	persist_instruction(task, site->effect, span_of(address, size));
	if (site->effect == EFFECT_LOCK) {
		breakpoint_lift(task, task->regs.rip, site);
		return;
	}
	task->regs.rip += site->length;
	task->regs.eflags &= ~RESUME_FLAG;
	task_set_regs(task);
}

static bool hit_a_breakpoint(struct task *task, const siginfo_t *info)
{
	bool by_int3 = info->si_code == SI_KERNEL;
	const struct site *site = site_at(task->space, task->regs.rip - by_int3);

	if (info->si_signo != SIGTRAP || !(by_int3 || info->si_code == TRAP_HWBKPT) || !site ||
	    site->is_certain != by_int3)
		return false;
	task->regs.rip -= by_int3;
	hit(task, site);
	return true;
}

bool trap_handle(struct task *task, int signal)
{
	siginfo_t info;

	if ((signal != SIGTRAP && signal != SIGSEGV) ||
	    ptrace(PTRACE_GETSIGINFO, task->tid, NULL, &info) || !task_get_regs(task))
		return false;
	if (!opened_its_page(task, &info))
		return hit_a_breakpoint(task, &info);
	signals_repair(task, SIGSEGV);
	if (settings.stores)
		run_store(task);
	return true;
}
