// SPDX-License-Identifier: MIT
/* See faults.h. */
#include <sys/resource.h>
#include <ucontext.h>

#include "access.h"
#include "faults.h"
#include "loader.h"

#define HANDLER_STACK_BYTES (256 << 10)
/* In a page fault's error code. */
#define FAULT_WRITES 2
#define FAULT_FETCHES 16

static void explain_fault(int number, siginfo_t *info, void *context)
{
	const greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	const u64 address = (u64)info->si_addr, stack = stack_of(state.outcome->agent).start;

	if (number == SIGBUS && address - DATA_BASE < state.data_size)
		give_up(-EIO,
			"cannot read offset %ju of the data: the file has shrunk, or its device is full or has failed",
			(uintmax_t)(address - DATA_BASE));
	if (number == SIGFPE && info->si_code == FPE_INTDIV)
		give_up(-EFAULT, "crashed: it divided an integer by zero, or overflowed (SIGFPE)");
	if (number != SIGSEGV || info->si_code <= 0 || info->si_code == SI_KERNEL)
		give_up(-EFAULT, "crashed with SIG%s (%s)", sigabbrev_np(number),
			sigdescr_np(number));
	if (refused_import(address))
		give_up(-ENOTSUP, "uses %s, which a kernel may not: its effects cannot be observed",
			refused_import(address));
	if (stack - address <= STACK_SPACING - STACK_BYTES &&
	    (u64)registers[REG_RSP] < stack + PAGE_BYTES)
		give_up(-EFAULT, "crashed: stack overflow, past its %lu MiB", STACK_BYTES >> 20);
	refuse_access(registers[REG_ERR] & FAULT_FETCHES ? "runs code" :
		      registers[REG_ERR] & FAULT_WRITES	 ? "stores" :
							   "loads",
		      address);
}

void handle_signal(int number, void (*handler)(int number, siginfo_t *info, void *context))
{
	struct sigaction action = { .sa_sigaction = handler,
				    .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART };
	sigset_t one;

	sigfillset(&action.sa_mask);
	sigaction(number, &action, NULL);
	sigemptyset(&one);
	sigaddset(&one, number);
	sigprocmask(SIG_UNBLOCK, &one, NULL);
}

void faults_catch(void)
{
	static const int numbers[] = { SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGSYS };
	static char stack[HANDLER_STACK_BYTES];

	setrlimit(RLIMIT_CORE, &(struct rlimit){ 0 });
	sigaltstack(&(stack_t){ .ss_sp = stack, .ss_size = sizeof(stack) }, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		handle_signal(numbers[i], explain_fault);
}
