// SPDX-License-Identifier: MIT
/* Walks the thread's list as the kernel's exit_robust_list() does. */
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "robust.h"

/* The low bit marks a mutex with priority inheritance. */
static u64 address_of(const struct robust_list *entry)
{
	return (uintptr_t)entry & ~1ul;
}

void robust_find_held(const struct task *task, span_list *words)
{
	struct robust_list_head head;
	u64 head_address;
	size_t size;

	if (syscall(SYS_get_robust_list, task->tid, &head_address, &size) ||
	    !task_read(task, head_address, &head, sizeof(head)))
		return;
	if (head.list_op_pending)
		*list_add(*words) =
			span_of(address_of(head.list_op_pending) + head.futex_offset, sizeof(u32));
	for (int left = ROBUST_LIST_LIMIT; left--;) {
		u64 entry = address_of(head.list.next);

		if (entry == head_address || !task_read(task, entry, &head.list, sizeof(head.list)))
			break;
		*list_add(*words) = span_of(entry + head.futex_offset, sizeof(u32));
	}
}
