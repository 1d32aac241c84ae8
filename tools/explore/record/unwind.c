// SPDX-License-Identifier: MIT
/*
 * Each flush and fence has its stack taken, which is too often for libdwfl's unwinder. So libdw
 * gives the rules for an address once, and they are kept. Callers need only rsp and rbp.
 */
#include <dwarf.h>

#include "breakpoints.h"
#include "explore/base/contents.h"
#include "explore/preload/request.h"
#include "unwind.h"

#define MAX_STEPS 4
#define CACHED_RULES 8191

enum {
	DWARF_RBP = 6,
	DWARF_RSP = 7,
	DWARF_RETURN = 16
};

struct expression {
	size_t count;
	Dwarf_Op steps[MAX_STEPS];
};

struct rules {
	const struct object *object;
	u64 address;
	struct expression frame, return_address, rbp;
};

struct cursor {
	const struct task *task;
	u64 rip, rsp, rbp, frame;
	u64 page_address;
	u64 page[PAGE / sizeof(u64)];
};

static void take(struct expression *to, const Dwarf_Op *steps, size_t count)
{
	to->count = count <= MAX_STEPS ? count : 0;
	if (to->count)
		memcpy(to->steps, steps, count * sizeof(*steps));
}

static const struct rules *rules_for(const struct object *object, u64 address)
{
	static struct rules cache[CACHED_RULES];
	struct rules *rules = &cache[address % CACHED_RULES];
	Dwarf_Op room[3], *steps;
	Dwarf_Frame *frame;
	size_t count;

	if (rules->object == object && rules->address == address)
		return rules;
	*rules = (struct rules){ .object = object, .address = address };
	if (!object->frames || dwarf_cfi_addrframe(object->frames, address, &frame))
		return rules;
	if (!dwarf_frame_cfa(frame, &steps, &count))
		take(&rules->frame, steps, count);
	if (!dwarf_frame_register(frame, DWARF_RETURN, room, &steps, &count))
		take(&rules->return_address, steps, count);
	if (!dwarf_frame_register(frame, DWARF_RBP, room, &steps, &count))
		take(&rules->rbp, steps, count);
	free(frame);
	return rules;
}

static bool load(struct cursor *cursor, u64 *value)
{
	u64 page = *value - *value % PAGE;

	if (!page ||
	    (page != cursor->page_address && !task_read(cursor->task, page, cursor->page, PAGE)))
		return false;
	cursor->page_address = page;
	*value = cursor->page[*value % PAGE / sizeof(u64)];
	return true;
}

static bool evaluate(struct cursor *cursor, const struct expression *expression, u64 *value)
{
	*value = 0;
	for (const Dwarf_Op *step = expression->steps; step < expression->steps + expression->count;
	     step++) {
		bool extended = step->atom == DW_OP_bregx;
		u64 base = extended ? step->number : (u64)step->atom - DW_OP_breg0;

		if (base == DWARF_RBP || base == DWARF_RSP)
			*value = (base == DWARF_RBP ? cursor->rbp : cursor->rsp) +
				 (extended ? step->number2 : step->number);
		else if (step->atom == DW_OP_call_frame_cfa)
			*value = cursor->frame;
		else if (step->atom == DW_OP_plus_uconst)
			*value += step->number;
		else if (step->atom != DW_OP_deref || !load(cursor, value))
			return false;
	}
	return expression->count;
}

static bool go_to_caller(struct cursor *cursor, const struct rules *rules)
{
	u64 rbp;

	if (!evaluate(cursor, &rules->frame, &cursor->frame) ||
	    !evaluate(cursor, &rules->return_address, &cursor->rip) || !load(cursor, &cursor->rip))
		return false;
	if (evaluate(cursor, &rules->rbp, &rbp) && load(cursor, &rbp))
		cursor->rbp = rbp;
	cursor->rsp = cursor->frame;
	/* Within the call, which may be the last instruction of its line or function. */
	cursor->rip--;
	return true;
}

struct stack *unwind(const struct task *task)
{
	struct frame frames[STACK_MAX_FRAMES];
	const struct region *region;
	struct cursor cursor;
	u32 depth = 0;

	/* No initializer: it would clear the page. */
	cursor.task = task;
	cursor.rip = task->regs.rip - (task->in_call ? SYSCALL_BYTES : 0);
	cursor.rsp = task->regs.rsp;
	cursor.rbp = task->regs.rbp;
	cursor.frame = cursor.page_address = 0;
	for (int left = STACK_MAX_FRAMES; left--;) {
		region = region_at(task->space, cursor.rip);
		if (!region || !region->object)
			break;
		if (strcmp(basename(region->object->path), RECORDER_LIBRARY))
			frames[depth++] =
				(struct frame){ region->object->path, cursor.rip - region->bias };
		if (!go_to_caller(&cursor, rules_for(region->object, cursor.rip - region->bias)))
			break;
	}
	return stack_of(frames, depth);
}
