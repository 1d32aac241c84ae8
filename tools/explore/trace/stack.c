// SPDX-License-Identifier: MIT
/* See stack.h. */
#include "explore/base/list.h"
#include "explore/base/shell.h"
#include "stack.h"

#define BUCKETS 65521

static struct stack *buckets[BUCKETS];

struct stack *stack_of(const struct frame *frames, u32 depth)
{
	size_t size = depth * sizeof(*frames);
	struct stack *stack;
	u64 hash = 1;

	for (u32 i = 0; i < depth; i++)
		hash = hash_mix(hash, frames[i].address);
	for (stack = buckets[hash % BUCKETS]; stack; stack = stack->next)
		if (stack->depth == depth && !memcmp(stack->frames, frames, size))
			return stack;
	stack = allocated(malloc(sizeof(*stack) + size));
	*stack = (struct stack){ .next = buckets[hash % BUCKETS], .hash = hash, .depth = depth };
	memcpy(stack->frames, frames, size);
	return buckets[hash % BUCKETS] = stack;
}

struct stack *stack_next(const struct stack *stack)
{
	if (stack && stack->next)
		return stack->next;
	for (size_t i = stack ? stack->hash % BUCKETS + 1 : 0; i < BUCKETS; i++)
		if (buckets[i])
			return buckets[i];
	return NULL;
}

/* What addr2line says: "FUNCTION at FILE:LINE", once more for each that it is inlined in. */
static char *source_of(const struct frame *frame)
{
	const char *command = text_of("addr2line -Cfipse %s %#jx 2>/dev/null",
				      quoted(frame->object), (uintmax_t)frame->address);
	char *said = NULL;

	run_program((const char *const[]){ "/bin/sh", "-c", command, NULL }, &said);
	return said && *said ? said : text_of("??");
}

/* Gives whether it was main(), below which there is nothing to learn. */
static bool show_frame(const struct frame *frame, int indent)
{
	const char *place = text_of("%s+%#jx", basename(frame->object), (uintmax_t)frame->address);
	char *lines = source_of(frame), *line = lines, *at = strstr(lines, " at ");

	/* In a stripped library it names the nearest export, which is often wrong. */
	if (!at || *lines == '?' || (strstr(at, ":?") && strstr(place, ".so")))
		lines = text_of("%s", place);
	else if (strstr(at, ":?"))
		lines = text_of("%.*s at %s", (int)(at - lines), lines, place);
	while (lines) {
		line = strsep(&lines, "\n");
		printf("%*s%s\n", indent, "", line);
	}
	return !strncmp(line, "main at ", 8) || strstr(line, ") main at ");
}

void stack_show(const struct stack *stack, u32 depth, int indent)
{
	for (u32 i = 0; i < stack->depth && i < depth; i++)
		if (show_frame(&stack->frames[i], indent))
			break;
}
