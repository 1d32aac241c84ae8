// SPDX-License-Identifier: MIT
/* A call on a file is judged by what it has changed, so that one that changes nothing is free. */
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "breakpoints.h"
#include "buffers.h"
#include "calls.h"
#include "descriptor.h"
#include "explore/base/settings.h"
#include "explore/preload/request.h"
#include "files.h"
#include "map_calls.h"
#include "pages.h"
#include "persist.h"
#include "signals.h"
#include "unwind.h"

#define USER_CODE_64 0x33

enum kind {
	OTHER,
	WRITES_FIRST, /* to the descriptor in its first argument */
	WRITES_THIRD,
	RESIZES,
	NAMES, /* makes, removes, renames or truncates a file by its path */
	OPENS,
	SYNCS,
	HIDES,
};

#define CALL(name, kind) [SYS_##name] = { #name "()", kind }

static const struct call {
	const char *name;
	enum kind kind;
} calls[] = {
	CALL(write, WRITES_FIRST),
	CALL(pwrite64, WRITES_FIRST),
	CALL(writev, WRITES_FIRST),
	CALL(pwritev, WRITES_FIRST),
	CALL(pwritev2, WRITES_FIRST),
	CALL(sendfile, WRITES_FIRST),
	CALL(fallocate, WRITES_FIRST),
	CALL(ioctl, WRITES_FIRST),
	CALL(splice, WRITES_THIRD),
	CALL(copy_file_range, WRITES_THIRD),
	CALL(ftruncate, RESIZES),
	CALL(truncate, NAMES),
	CALL(rename, NAMES),
	CALL(renameat, NAMES),
	CALL(renameat2, NAMES),
	CALL(unlink, NAMES),
	CALL(unlinkat, NAMES),
	CALL(link, NAMES),
	CALL(linkat, NAMES),
	CALL(symlink, NAMES),
	CALL(symlinkat, NAMES),
	CALL(mkdir, NAMES),
	CALL(mkdirat, NAMES),
	CALL(mknod, NAMES),
	CALL(mknodat, NAMES),
	CALL(creat, OPENS),
	CALL(open, OPENS),
	CALL(openat, OPENS),
	CALL(openat2, OPENS),
	CALL(fsync, SYNCS),
	CALL(fdatasync, SYNCS),
	CALL(sync, SYNCS),
	CALL(syncfs, SYNCS),
	CALL(io_submit, HIDES),
	CALL(io_uring_setup, HIDES),
	CALL(ptrace, HIDES),
};

static const struct call *call_of(const struct task *task)
{
	static const struct call other;

	return task->call.orig_rax < ARRAY_SIZE(calls) ? &calls[task->call.orig_rax] : &other;
}

static bool is_output(const struct descriptor *descriptor)
{
	static struct stat output;

	if (!output.st_ino && stat(settings.output, &output))
		die("lost the workload's output: %m");
	return descriptor->status.st_dev == output.st_dev &&
	       descriptor->status.st_ino == output.st_ino;
}

static bool find_target(struct descriptor *descriptor, const struct task *task)
{
	return descriptor_find(descriptor, task,
			       call_of(task)->kind == WRITES_THIRD ? task->call.rdx :
								     task->call.rdi);
}

/* From a pipe, splice() may wait for another process. */
static bool enter_write(const struct task *task)
{
	struct descriptor target = { 0 };

	if (!find_target(&target, task) || task->call.orig_rax == SYS_splice)
		return false;
	if (files_find(&target.status) == NO_FILE)
		return is_output(&target);
	pages_sample(NULL);
	return true;
}

static void audit(const struct task *task)
{
	const struct event point =
		persist_point(task, unwind(task), "before a file is made or grows");

	files_audit(call_of(task)->name, &point);
	persist_note_output(task);
}

static void leave_write(const struct task *task, long result)
{
	struct descriptor target = { 0 };
	u32 file;

	if (!find_target(&target, task))
		return;
	if (is_output(&target) && (result == -ENOSPC || result == -EDQUOT))
		die("lost the workload's output: %s is full; set TMPDIR", settings.root);
	if (is_output(&target))
		persist_note_output(task);
	file = files_find(&target.status);
	if (file == NO_FILE || result < 0)
		return;
	audit(task);
	if (task->call.orig_rax == SYS_fallocate ? task->call.rsi & ~(u64)FALLOC_FL_KEEP_SIZE :
						   task->call.orig_rax != SYS_ftruncate)
		files_audit_contents(file, call_of(task)->name);
}

static bool may_make_or_truncate(const struct task *task)
{
	const struct user_regs_struct *call = &task->call;

	if (call->orig_rax == SYS_open || call->orig_rax == SYS_openat)
		return (call->orig_rax == SYS_open ? call->rsi : call->rdx) & (O_CREAT | O_TRUNC);
	return true;
}

static void leave_sync(struct task *task)
{
	struct descriptor target = { 0 };
	struct stat folder;

	if (task->call.orig_rax == SYS_sync) {
		persist_fsync(task, NO_FILE);
	} else if (!find_target(&target, task)) {
		return;
	} else if (task->call.orig_rax == SYS_syncfs) {
		if (!stat(settings.live, &folder) && folder.st_dev == target.status.st_dev)
			persist_fsync(task, NO_FILE);
	} else if (files_find(&target.status) != NO_FILE) {
		persist_fsync(task, files_find(&target.status));
	} else {
		files_note_sync(target.path, &target.status);
	}
}

static void answer_request(struct task *task)
{
	struct descriptor output = { 0 };

	if (task->call.rdi == REQUEST_IS_OUTPUT && descriptor_find(&output, task, STDOUT_FILENO) &&
	    is_output(&output)) {
		task->regs.rax = 0;
		task_set_regs(task);
	}
}

static bool enter_other(struct task *task)
{
	const struct user_regs_struct *call = &task->call;

	switch (call->orig_rax) {
	case REQUEST_CALL:
		persist_request(task, call->rdi, span_of(call->rsi, call->rdx));
		return true;
	case SYS_rt_sigaction:
		signals_note_action(task);
		return true;
	case SYS_exit:
	case SYS_exit_group:
	case SYS_execve:
	case SYS_execveat:
		breakpoints_check_made_code(task, span_of(0, U64_MAX));
		pages_pin_mutexes(task);
		return false;
	case SYS_clone:
	case SYS_clone3:
	case SYS_fork:
	case SYS_vfork:
		/* Until the child is reported, so that it has the pages open that its parent has. */
		return true;
	case SYS_kill:
	case SYS_tkill:
	case SYS_tgkill:
		/* Or a SIGCONT could pass a SIGSTOP that task_run() has put off. */
		pages_pin_mutexes(task);
		return true;
	default:
		buffers_enter(task);
		return map_call_enter(task);
	}
}

static bool enter_by_kind(struct task *task)
{
	switch (call_of(task)->kind) {
	case HIDES:
		die("%s calls %s, which the explorer does not follow", task_program(task),
		    call_of(task)->name);
	case WRITES_FIRST:
	case WRITES_THIRD:
	case RESIZES:
		return enter_write(task);
	case OPENS:
		if (may_make_or_truncate(task))
			pages_sample(NULL);
		/* A FIFO would wait. */
		return false;
	case NAMES:
		pages_sample(NULL);
		return true;
	case SYNCS:
		return true;
	default:
		return enter_other(task);
	}
}

bool call_enter(struct task *task)
{
	task->call = task->regs;
	if (task->regs.cs != USER_CODE_64)
		die("%s is a 32-bit program, which the explorer cannot follow", task_program(task));
	task->space->syscall_at = task->regs.rip - SYSCALL_BYTES;
	if (enter_by_kind(task))
		return true;
	/* It may be killed as it waits; but other threads' stores to an open page would be missed. */
	if (task->space->users == 1)
		pages_pin_mutexes(task);
	return false;
}

void call_leave(struct task *task)
{
	const struct call *call = call_of(task);
	long result = task->regs.rax;

	buffers_leave(task, result);
	if (task->call.orig_rax == SYS_rt_sigprocmask || task->call.orig_rax == SYS_rt_sigreturn)
		task->blocked = task_get_mask(task);
	else if (task->call.orig_rax == REQUEST_CALL)
		answer_request(task);
	else if (call->kind == WRITES_FIRST || call->kind == WRITES_THIRD || call->kind == RESIZES)
		leave_write(task, result);
	else if (map_call_leave(task, result) || result < 0)
		return;
	else if (call->kind == NAMES || (call->kind == OPENS && may_make_or_truncate(task)))
		audit(task);
	else if (call->kind == SYNCS)
		leave_sync(task);
}
