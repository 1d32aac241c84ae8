/* SPDX-License-Identifier: MIT */
/*
 * The agents as coroutines. The model says whose turn it is, from modelled time alone, so a run
 * is the same every time, and an agent that spins cannot starve the one that it waits for.
 */
#ifndef DRAMLESS_AGENTS_TURNS_H
#define DRAMLESS_AGENTS_TURNS_H

#include "state.h"

typedef void kernel_function(void *data, size_t size, int agent, int agents);

void turns_init(struct nvdc_accel *accel);
/* Returns when @kernel has, on every agent. */
void turns_run(kernel_function *kernel);
void turns_yield(void);

static inline void turns_offer(void)
{
	if (__builtin_expect(nvdc_agent_should_yield(state.agent), 0))
		turns_yield();
}

static inline struct span stack_of(u64 agent)
{
	return (struct span){ STACKS_BASE + (agent + 1) * STACK_SPACING - STACK_BYTES,
			      STACK_BYTES };
}

/* An agent may lend another a variable, so this takes any agent's stack. */
bool stacks_hold(u64 address, u64 size);
/* The bytes of all the stacks that have been in use. */
u64 stacks_used(void);

#endif /* DRAMLESS_AGENTS_TURNS_H */
