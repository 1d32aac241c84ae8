// SPDX-License-Identifier: MIT
/*
 * Between two moments at which lines become durable, the states that a cut can leave only grow in
 * number. So a crash point is needed only just before each such moment, and at the end.
 */
#include "explore/base/settings.h"
#include "explore/preload/request.h"
#include "files.h"
#include "pages.h"
#include "persist.h"
#include "unwind.h"

static u64 output_bytes;
static pid_t last_printer;

void persist_note_output(const struct task *task)
{
	struct stat status;

	if (stat(settings.output, &status))
		die("lost the workload's output: %m");
	if ((u64)status.st_size < output_bytes)
		die("lost the workload's output, which it has truncated; write >&1 for >/dev/stdout");
	if ((u64)status.st_size > output_bytes)
		last_printer = task ? task->tid : 0;
	output_bytes = status.st_size;
}

static struct flusher *flusher_of(struct task *task)
{
	return task->unit_name ? &task->unit : &task->own;
}

static void flush_file(struct flusher *flusher, u32 file, u64 offset, u64 size, struct event event)
{
	event.flush.flusher = flusher->id;
	*list_add(flusher->waiting) = files_flush(file, offset, size, &event);
	flusher->has_flushed = true;
}

static void flush(const struct task *task, struct flusher *flusher, struct span span,
		  struct stack *stack, bool is_explicit)
{
	flusher->has_worked = true;
	for_each_in(mapping, task->space->mappings) {
		struct mapping part = mapping_within(mapping, span);

		if (part.span.start < part.span.end)
			flush_file(
				flusher, part.file, part.offset, part.span.end - part.span.start,
				(struct event){ .stack = stack, .flush.is_explicit = is_explicit });
	}
}

struct event persist_point(const struct task *task, struct stack *stack, const char *when)
{
	return (struct event){ EVENT_POINT, .stack = stack,
			       .point = { task->unit_name ? text_of("during %s", task->unit_name) :
							    when,
					  output_bytes, last_printer != task->tid } };
}

static void drain(const struct task *task, struct flusher *flusher, struct stack *stack,
		  const char *when)
{
	struct event point;

	if (!flusher->waiting.count)
		return;
	point = persist_point(task, stack, when);
	trace_add(&point);
	for_each_in(time, flusher->waiting)
		trace_add(&(struct event){ EVENT_DURABLE, .flush_time = *time });
	flusher->waiting.count = 0;
}

/* One that has nothing to wait for is redundant, if it is @meant_for_flushes. */
static void fence(struct task *task, struct stack *stack, bool meant_for_flushes)
{
	struct flusher *flusher = flusher_of(task);

	stack->redundant_fences += meant_for_flushes && !flusher->has_worked;
	flusher->has_worked = false;
	drain(task, flusher, stack, "before a fence");
}

static struct stack *begin(struct task *task)
{
	struct stack *stack = unwind(task);

	stack->runs++;
	pages_tidy(task);
	return stack;
}

/* It waits for its own lines, and for none that other flushes have left on their way. */
static void flush_and_wait(struct task *task, struct span span, bool is_explicit, const char *when)
{
	struct flusher alone = { .id = flusher_of(task)->id };
	struct stack *stack = begin(task);

	flush(task, &alone, span, stack, is_explicit);
	flusher_of(task)->has_flushed |= alone.has_flushed;
	drain(task, &alone, stack, when);
	free(alone.waiting.items);
}

void persist_instruction(struct task *task, enum effect effect, struct span span)
{
	struct flusher *flusher = flusher_of(task);

	switch (effect) {
	case EFFECT_ORDERED_FLUSH:
		flush_and_wait(task, span, true, "before a clflush");
		/* The usual fence after it is not held against the program. */
		flusher->has_worked = true;
		break;
	case EFFECT_FLUSH:
	case EFFECT_STREAM:
		flush(task, flusher, span, begin(task), effect == EFFECT_FLUSH);
		break;
	case EFFECT_SFENCE:
	case EFFECT_MFENCE:
		fence(task, begin(task), effect == EFFECT_SFENCE || flusher->has_flushed);
		break;
	case EFFECT_LOCK:
		/* A unit's stand-in takes locks that the hardware would not. */
		if (flusher->waiting.count && !task->unit_name)
			drain(task, flusher, begin(task), "before a locked instruction");
		break;
	case EFFECT_NONE:
		break;
	}
}

static void become_unit(struct task *task, struct span name)
{
	size_t length = min_t(u64, name.end - name.start, 200);

	free(task->unit_name);
	task->unit_name = length ? allocated(calloc(length + 1, 1)) : NULL;
	if (length)
		task_read(task, name.start, task->unit_name, length);
}

void persist_request(struct task *task, u64 request, struct span span)
{
	struct stack *stack;

	if (request & REQUEST_UNIT)
		become_unit(task, span);
	if (!(request & (REQUEST_FLUSH | REQUEST_FENCE)) || !task->space->regions.count)
		return;
	stack = begin(task);
	if (request & REQUEST_FLUSH)
		flush(task, flusher_of(task), span, stack, !(request & REQUEST_WITH_STORE));
	if (request & REQUEST_FENCE)
		fence(task, stack, true);
}

void persist_msync(struct task *task, struct span span)
{
	flush_and_wait(task, span, false, "before an msync");
}

void persist_fsync(struct task *task, u32 file)
{
	struct flusher alone = { .id = task->own.id };
	struct stack *stack = begin(task);

	for (u32 number = 0; number < trace.file_count; number++)
		if (file == NO_FILE || file == number)
			flush_file(&alone, number, 0, U64_MAX, (struct event){ .stack = stack });
	drain(task, &alone, stack, "before a sync");
	free(alone.waiting.items);
}

void persist_last_point(void)
{
	persist_note_output(NULL);
	trace_add(&(struct event){ EVENT_POINT,
				   .point = { "after the workload has ended", output_bytes } });
}
