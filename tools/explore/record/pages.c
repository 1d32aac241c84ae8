// SPDX-License-Identifier: MIT
/* See pages.h. */
#include <sys/mman.h>
#include <sys/syscall.h>

#include "explore/base/settings.h"
#include "files.h"
#include "pages.h"
#include "robust.h"

/* Comparing this much takes about as long as one stop of the workload. */
#define OPEN_BYTES_KEPT (128 * PAGE)
/* Each splits a mapping, and a process may have only 65,530 of those. */
#define MAX_OPEN_SPANS 4096

/* What pages_close() must leave open. */
static span_list pins;

const struct mapping *pages_find(const struct space *space, u64 address)
{
	for_each_in(mapping, space->mappings)
		if (spans_overlap(mapping->span, span_of(address, 1)))
			return mapping;
	return NULL;
}

bool pages_overlap(const struct space *space, struct span span)
{
	for_each_in(mapping, space->mappings)
		if (spans_overlap(mapping->span, span))
			return true;
	return false;
}

struct mapping mapping_within(const struct mapping *mapping, struct span span)
{
	struct mapping part = *mapping;

	part.span = span_common(mapping->span, span);
	part.offset += part.span.start - mapping->span.start;
	return part;
}

static void protect(struct task *task, const struct mapping *part, bool open)
{
	const u64 arguments[4] = { part->span.start, part->span.end - part->span.start,
				   open ? part->access : (part->access & ~PROT_WRITE) | PROT_READ };
	long err = part->access & PROT_WRITE ? task_inject(task, SYS_mprotect, arguments) : 0;

	/* ENOMEM at closing: MADV_DONTFORK has kept the mapping from this child. */
	if (err && err != -ESRCH && (open || err != -ENOMEM))
		die("cannot protect the pages of %s: %s", task_program(task), strerror(-err));
}

void pages_add(struct task *task, const struct mapping *mapping)
{
	*list_add(task->space->mappings) = *mapping;
	protect(task, mapping, false);
}

void pages_remove(struct space *space, struct span span)
{
	for (size_t i = space->mappings.count; i--;) {
		struct mapping whole = space->mappings.items[i];

		if (!spans_overlap(whole.span, span))
			continue;
		space->mappings.items[i] = space->mappings.items[--space->mappings.count];
		if (whole.span.start < span.start)
			*list_add(space->mappings) =
				mapping_within(&whole, (struct span){ 0, span.start });
		if (whole.span.end > span.end)
			*list_add(space->mappings) =
				mapping_within(&whole, (struct span){ span.end, U64_MAX });
	}
}

void pages_set_access(struct task *task, struct span span, int access)
{
	LIST(struct mapping) parts = { 0 };

	for_each_in(mapping, task->space->mappings)
		if (spans_overlap(mapping->span, span))
			*list_add(parts) = mapping_within(mapping, span);
	pages_remove(task->space, span);
	for_each_in(part, parts) {
		part->access = access;
		pages_add(task, part);
	}
	free(parts.items);
}

static void open_span(struct task *task, struct span span)
{
	struct space *space = task->space;

	span.start -= span.start % PAGE;
	span.end = span_of(span.end, -span.end % PAGE).end;
	for_each_in(mapping, space->mappings) {
		struct mapping part = mapping_within(mapping, span);

		if (!spans_overlap(mapping->span, span) || !(part.access & PROT_WRITE))
			continue;
		protect(task, &part, true);
		*list_add(space->open) = part;
		space->open_bytes += part.span.end - part.span.start;
	}
}

bool pages_open(struct task *task, u64 address)
{
	const struct mapping *mapping = pages_find(task->space, address);
	struct space *space = task->space;
	u64 start = address - address % PAGE, size = PAGE;

	if (!mapping || !(mapping->access & PROT_WRITE))
		return false;
	if (space->open.count >= MAX_OPEN_SPANS)
		pages_close(task, NULL);
	/* Stores that sweep through memory get more pages each time. */
	if (space->open.count && space->open.items[space->open.count - 1].span.end == start)
		size = min_t(u64, 2 * (start - space->open.items[space->open.count - 1].span.start),
			     OPEN_BYTES_KEPT);
	open_span(task, span_of(start, size));
	return true;
}

void pages_pin(struct task *task, struct span span)
{
	if (!pages_overlap(task->space, span))
		return;
	*list_add(task->pinned) = span;
	open_span(task, span);
}

void pages_pin_mutexes(struct task *task)
{
	span_list held = { 0 };

	if (settings.stores && task->space->mappings.count)
		robust_find_held(task, &held);
	for_each_in(word, held)
		pages_pin(task, *word);
	free(held.items);
}

void pages_sample(struct stack *stack)
{
	for (const struct space *space = spaces; space; space = space->next)
		for_each_in(part, space->open)
			files_sample(part->file, part->offset, part->span.end - part->span.start,
				     stack);
}

static void find_pins(const struct space *space)
{
	pins.count = 0;
	for (const struct task *task = tasks; task; task = task->next) {
		if (task->space != space)
			continue;
		for_each_in(pin, task->pinned)
			*list_add(pins) = *pin;
		if (!settings.stores)
			robust_find_held(task, &pins);
	}
}

static bool is_pinned(struct span span)
{
	for_each_in(pin, pins)
		if (spans_overlap(*pin, span))
			return true;
	return false;
}

/* One call for all the open pages of a mapping, unless pinned ones lie between. */
static void close_within(struct task *task, const struct mapping *mapping)
{
	const struct space *space = task->space;
	struct span all = { U64_MAX, 0 };
	struct mapping whole;

	for_each_in(part, space->open) {
		if (spans_overlap(part->span, mapping->span)) {
			all.start = min_t(u64, all.start, part->span.start);
			all.end = max_t(u64, all.end, part->span.end);
		}
	}
	if (!all.end)
		return;
	whole = mapping_within(mapping, all);
	if (!is_pinned(all)) {
		protect(task, &whole, false);
		return;
	}
	for_each_in(part, space->open)
		if (spans_overlap(part->span, mapping->span) && !is_pinned(part->span))
			protect(task, part, false);
}

void pages_close(struct task *task, struct stack *stack)
{
	struct space *space = task->space;
	size_t kept = 0;

	pages_sample(stack);
	find_pins(space);
	for_each_in(mapping, space->mappings)
		close_within(task, mapping);
	/* Its other threads may run on, and the pages may still be open. */
	if (task->has_status)
		return;
	for_each_in(part, space->open)
		if (is_pinned(part->span))
			space->open.items[kept++] = *part;
	space->open.count = kept;
	space->open_bytes = 0;
}

void pages_tidy(struct task *task)
{
	if (task->space->open_bytes > (settings.stores ? 0 : OPEN_BYTES_KEPT))
		pages_close(task, NULL);
	else
		pages_sample(NULL);
}
