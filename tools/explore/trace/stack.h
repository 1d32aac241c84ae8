/* SPDX-License-Identifier: MIT */
/* Call stacks. Each is kept once, so equal stacks are equal pointers. */
#ifndef EXPLORE_STACK_H
#define EXPLORE_STACK_H

#include "base/system.h"

#define STACK_MAX_FRAMES 24

struct frame {
	const char *object; /* one pointer for each path */
	u64 address; /* as the object's own tables give it */
};

struct stack {
	struct stack *next; /* in its bucket */
	u64 hash; /* the same in every run */
	/* For a flush or a fence: how often it ran, and how often for nothing. */
	u64 runs, redundant_flushes, redundant_fences;
	u32 depth;
	struct frame frames[]; /* the innermost first */
};

struct stack *stack_of(const struct frame *frames, u32 depth);
/* Every stack in turn, from NULL to NULL. */
struct stack *stack_next(const struct stack *stack);
/* Up to @depth frames, with functions and lines where the objects name them. */
void stack_show(const struct stack *stack, u32 depth, int indent);

#endif /* EXPLORE_STACK_H */
