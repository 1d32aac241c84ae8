// SPDX-License-Identifier: MIT
/* See turns.h. */
#include "gpm/context.h"
#include "turns.h"

static struct nvdc_accel *model;
static kernel_function *running_kernel;
static struct context server, contexts[NVDC_ACCEL_AGENTS];
/* Where the kernel's own frames end. */
static u64 stack_tops[NVDC_ACCEL_AGENTS];

void turns_init(struct nvdc_accel *accel)
{
	model = accel;
	for (int i = 0; i < NVDC_ACCEL_AGENTS; i++) {
		if (!map_zeros(stack_of(i).start, STACK_BYTES))
			give_up(-ENOMEM, "has no memory for the agents' stacks");
		/* Or stacks_used() would count 2 MiB for a byte. */
		madvise((void *)stack_of(i).start, STACK_BYTES, MADV_NOHUGEPAGE);
	}
}

static void pass_turn(struct context *from)
{
	const int next = nvdc_accel_next_agent(model), saved_errno = errno;
	const struct context *to = next < 0 ? &server : &contexts[next];

	if (to == from)
		return;
	if (next >= 0) {
		state.agent = nvdc_accel_agent(model, next);
		state.outcome->agent = next;
	}
	context_switch(from, to);
	errno = saved_errno;
}

void turns_yield(void)
{
	pass_turn(&contexts[state.outcome->agent]);
}

static void run_agent(void)
{
	const int agent = state.outcome->agent;

	stack_tops[agent] = (u64)__builtin_frame_address(0);
	errno = 0;
	running_kernel((void *)DATA_BASE, state.data_size, agent, NVDC_ACCEL_AGENTS);
	nvdc_agent_end(state.agent);
	turns_yield();
}

void turns_run(kernel_function *kernel)
{
	running_kernel = kernel;
	for (int i = 0; i < NVDC_ACCEL_AGENTS; i++)
		context_make(&contexts[i], (char *)stack_of(i).start, STACK_BYTES, run_agent);
	nvdc_accel_start_kernel(model);
	pass_turn(&server);
	nvdc_accel_end_kernel(model);
}

bool stacks_hold(u64 address, u64 size)
{
	const u64 agent = (address - STACKS_BASE) / STACK_SPACING;

	return agent < NVDC_ACCEL_AGENTS && span_holds(stack_of(agent), address, size) &&
	       address + size <= stack_tops[agent];
}

u64 stacks_used(void)
{
	static unsigned char is_resident[STACK_BYTES / PAGE_BYTES];
	u64 pages = 0;

	for (int i = 0; i < NVDC_ACCEL_AGENTS; i++)
		if (!mincore((void *)stack_of(i).start, STACK_BYTES, is_resident))
			for (size_t page = 0; page < sizeof(is_resident); page++)
				pages += is_resident[page] & 1;
	return pages * PAGE_BYTES;
}
