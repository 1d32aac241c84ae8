// SPDX-License-Identifier: MIT
/* See map_calls.h. */
#include <limits.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "breakpoints.h"
#include "descriptor.h"
#include "files.h"
#include "map_calls.h"
#include "pages.h"
#include "persist.h"

static struct span pages_of(u64 start, u64 size)
{
	return span_of(start, size + -size % PAGE);
}

static void before_change(struct task *task, struct span span)
{
	breakpoints_check_made_code(task, span);
	if (pages_overlap(task->space, span))
		pages_close(task, NULL);
}

static void after_change(struct task *task, struct span span, int access)
{
	if (task->space->regions.count &&
	    (access & PROT_EXEC || regions_overlap(task->space, span)))
		breakpoints_refresh(task, span);
}

static bool is_shared_file(const struct user_regs_struct *call)
{
	return call->r10 & MAP_SHARED && !(call->r10 & MAP_ANONYMOUS);
}

static bool is_nearpm(const struct descriptor *descriptor)
{
	char path[PATH_MAX] = "";

	return S_ISCHR(descriptor->status.st_mode) &&
	       readlink(descriptor->path, path, sizeof(path) - 1) > 0 &&
	       !strncmp(basename(path), "nearpm", 6);
}

static u32 file_to_map(const struct task *task)
{
	struct descriptor descriptor = { 0 };

	if (!is_shared_file(&task->call) || !descriptor_find(&descriptor, task, task->call.r8))
		return NO_FILE;
	if (is_nearpm(&descriptor))
		die("%s uses the module's units, whose stores the explorer cannot see; leave it $NEARPM_OPTIONS",
		    task_program(task));
	return files_adopt(&descriptor.status);
}

/* The files stand for persistent memory, so a program that insists on that gets its way. */
static void allow_map_sync(struct task *task)
{
	const char *forced = getenv("PMEM_IS_PMEM_FORCE");

	if (task->call.r10 & MAP_SYNC && forced && !strcmp(forced, "1") &&
	    file_to_map(task) != NO_FILE) {
		task->regs.r10 &= ~(u64)MAP_SYNC;
		task_set_regs(task);
	}
}

static void enter_madvise(struct task *task, struct span span)
{
	if (!pages_overlap(task->space, span))
		return;
	if (task->call.rdx == MADV_REMOVE)
		die("%s calls madvise(MADV_REMOVE), which the explorer does not follow",
		    task_program(task));
	/* It would fail on pages that are write-protected. */
	if (task->call.rdx == MADV_POPULATE_WRITE) {
		task->regs.rdx = MADV_NORMAL;
		task_set_regs(task);
	}
}

bool map_call_enter(struct task *task)
{
	const struct user_regs_struct *call = &task->call;
	struct span span = pages_of(call->rdi, call->rsi);

	switch (call->orig_rax) {
	case SYS_mmap:
		if (call->r10 & MAP_FIXED)
			before_change(task, span);
		allow_map_sync(task);
		return true;
	case SYS_mremap:
		before_change(task, pages_of(call->rdi, call->rsi ?: 1));
		if (call->r10 & MREMAP_FIXED)
			before_change(task, pages_of(call->r8, call->rdx));
		return true;
	case SYS_munmap:
	case SYS_mprotect:
	case SYS_pkey_mprotect:
		before_change(task, span);
		return true;
	case SYS_madvise:
		enter_madvise(task, span);
		return true;
	case SYS_remap_file_pages:
		if (pages_overlap(task->space, span))
			die("%s calls remap_file_pages(), which the explorer does not follow",
			    task_program(task));
		return true;
	default:
		return call->orig_rax == SYS_msync;
	}
}

/* Without the dynamic loader there is no preload: no stand-ins, and no word of what it prints. */
static void start_watching(struct task *task)
{
	const struct object *first = NULL;

	breakpoints_refresh(task, span_of(0, 0));
	for_each_in(region, task->space->regions) {
		if (first && region->object && region->object != first)
			return;
		first = first ?: region->object;
	}
	if (first)
		die("%s is a static binary, which the explorer cannot follow; link it dynamically",
		    task_program(task));
}

static void leave_mmap(struct task *task, u64 address)
{
	const struct user_regs_struct *call = &task->call;
	const struct mapping mapping = { pages_of(address, call->rsi), file_to_map(task), call->r9,
					 call->rdx };

	pages_remove(task->space, mapping.span);
	after_change(task, mapping.span, mapping.access);
	if (mapping.file == NO_FILE)
		return;
	if (!task->space->regions.count)
		start_watching(task);
	pages_add(task, &mapping);
}

static void leave_mremap(struct task *task, u64 address)
{
	const struct user_regs_struct *call = &task->call;
	const struct mapping *old = pages_find(task->space, call->rdi);
	struct span from = pages_of(call->rdi, call->rsi), to = pages_of(address, call->rdx);
	struct mapping moved = old ? mapping_within(old, span_of(call->rdi, 1)) :
				     (struct mapping){ .file = NO_FILE };
	bool is_code = regions_overlap(task->space, from);

	if (!(call->r10 & MREMAP_DONTUNMAP) && call->rsi)
		pages_remove(task->space, from);
	pages_remove(task->space, to);
	after_change(task, from, 0);
	after_change(task, to, is_code ? PROT_EXEC : 0);
	moved.span = to;
	if (moved.file != NO_FILE)
		pages_add(task, &moved);
}

bool map_call_leave(struct task *task, long result)
{
	const struct user_regs_struct *call = &task->call;
	struct span span = pages_of(call->rdi, call->rsi);

	/* The program counts on its arguments still being in their registers. */
	if ((call->orig_rax == SYS_mmap || call->orig_rax == SYS_madvise) &&
	    (task->regs.r10 != call->r10 || task->regs.rdx != call->rdx)) {
		task->regs.r10 = call->r10;
		task->regs.rdx = call->rdx;
		task_set_regs(task);
	}
	if (result < 0)
		return false;
	switch (call->orig_rax) {
	case SYS_mmap:
		leave_mmap(task, result);
		return true;
	case SYS_mremap:
		leave_mremap(task, result);
		return true;
	case SYS_munmap:
		pages_remove(task->space, span);
		after_change(task, span, 0);
		return true;
	case SYS_mprotect:
	case SYS_pkey_mprotect:
		pages_set_access(task, span, call->rdx);
		after_change(task, span, call->rdx);
		return true;
	case SYS_msync:
		if (call->rdx & MS_SYNC && pages_overlap(task->space, span))
			persist_msync(task, span);
		return true;
	default:
		return false;
	}
}
