// SPDX-License-Identifier: MIT
/* See buffers.h. */
#include <limits.h>
#include <linux/futex.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "buffers.h"
#include "explore/base/settings.h"
#include "pages.h"
#include "unwind.h"

/* Results from here down tell the kernel to begin the call again. */
#define FIRST_RESTART (-512)

static void pin_vector(struct task *task, u64 address, u64 count)
{
	struct iovec part;

	for (u64 i = 0; i < count && i < IOV_MAX &&
			task_read(task, address + i * sizeof(part), &part, sizeof(part));
	     i++)
		pages_pin(task, span_of((uintptr_t)part.iov_base, part.iov_len));
}

static void pin_futex(struct task *task)
{
	switch (task->call.rsi & FUTEX_CMD_MASK) {
	case FUTEX_LOCK_PI:
	case FUTEX_LOCK_PI2:
	case FUTEX_UNLOCK_PI:
	case FUTEX_TRYLOCK_PI:
		pages_pin(task, span_of(task->call.rdi, sizeof(u32)));
		break;
	case FUTEX_WAKE_OP:
		pages_pin(task, span_of(task->call.r8, sizeof(u32)));
		break;
	}
}

void buffers_enter(struct task *task)
{
	const struct user_regs_struct *call = &task->call;
	struct msghdr message;

	if (!task->space->mappings.count)
		return;
	switch (call->orig_rax) {
	case SYS_read:
	case SYS_pread64:
	case SYS_recvfrom:
	case SYS_getdents64:
		pages_pin(task, span_of(call->rsi, call->rdx));
		break;
	case SYS_getrandom:
		pages_pin(task, span_of(call->rdi, call->rsi));
		break;
	case SYS_readv:
	case SYS_preadv:
	case SYS_preadv2:
		pin_vector(task, call->rsi, call->rdx);
		break;
	case SYS_recvmsg:
		if (task_read(task, call->rsi, &message, sizeof(message)))
			pin_vector(task, (uintptr_t)message.msg_iov, message.msg_iovlen);
		break;
	case SYS_fstat:
	case SYS_clock_gettime:
		pages_pin(task, span_of(call->rsi, sizeof(struct stat)));
		break;
	case SYS_newfstatat:
		pages_pin(task, span_of(call->rdx, sizeof(struct stat)));
		break;
	case SYS_futex:
		pin_futex(task);
		break;
	}
}

void buffers_leave(struct task *task, long result)
{
	const struct user_regs_struct *call = &task->call;
	const u64 arguments[] = { call->rdi, call->rsi, call->rdx, call->r10, call->r8, call->r9 };

	for (size_t i = 0; result == -EFAULT && !task->pinned.count && i < ARRAY_SIZE(arguments);
	     i++)
		if (pages_find(task->space, arguments[i]))
			die("%s has the kernel store to a mapped file in system call %llu, which the explorer does not follow",
			    task_program(task), call->orig_rax);
	if (!task->pinned.count)
		return;
	task->pinned.count = 0;
	/* A call of ours in between would spoil a restart. */
	if (settings.stores && result > FIRST_RESTART)
		pages_close(task, unwind(task));
}
