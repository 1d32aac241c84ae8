/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * An agent: a core with its own L1 and L2 caches. Nothing keeps the agents' caches coherent, so
 * what hits does not depend on time. An agent therefore runs ahead and queues its L2 misses,
 * and the server later serves all the queues in exact order of time.
 */
#ifndef NVDC_MODEL_ACCELERATOR_AGENT_H
#define NVDC_MODEL_ACCELERATOR_AGENT_H

#include "model/base/shim.h"

#define NVDC_L1_LINE_SHIFT 6
#define NVDC_L1_WAYS 2
#define NVDC_L2_LINE_SHIFT 7
#define NVDC_L2_WAYS 4

/* Longer accesses work, but keep their order among agents only if split, with yields between. */
#define NVDC_AGENT_MAX_ACCESS 4096
#define NVDC_AGENT_QUEUE 1024

/* A cache's tag is 0 for no line. The ways of a set are in order of use, the latest first. */
#define NVDC_TAG_DIRTY 1u
#define NVDC_TAG(line) (((u32)(line) + 1) << 1)
#define NVDC_TAG_LINE(tag) (((tag) >> 1) - 1)

struct nvdc_miss {
	u64 busy_ns; /* the agent's, at the time */
	u32 wanted; /* the tag of the line to fetch, if any */
	u32 victim; /* the tag of the line that made room, if any */
};

struct nvdc_agent {
	u64 busy_ns; /* its clock, less all its waiting */
	u64 yield_ns; /* the busy_ns that ends its turn */
	u64 access_ns;
	u64 block_ns;
	u64 loads;
	u64 stores;
	u64 blocks;
	u32 *l1; /* every line is in L2 too, and is dirty there if it is here */
	u32 l1_mask;

	u32 l2_mask;
	u32 *l2;
	u64 l2_ns;
	u64 server_ns;
	u64 l1_misses;
	u64 l2_misses;
	bool ended;
	u32 flushed; /* ways of L2, since it ended */
	/* Called with a full queue, which it must empty. */
	void (*overflow)(struct nvdc_agent *agent);
	void *owner;
	u32 served;
	u32 queued;
	struct nvdc_miss queue[NVDC_AGENT_QUEUE];
};

/* For the server: queues the next dirty lines of an agent that has ended, and drops the rest. */
void nvdc_agent_flush(struct nvdc_agent *agent);

/* The slow paths of nvdc_agent_access(). */
void nvdc_agent_miss(struct nvdc_agent *agent, u32 line, bool store);
void nvdc_agent_span(struct nvdc_agent *agent, u64 offset, u64 bytes, bool store);

static inline void nvdc_agent_touch(struct nvdc_agent *agent, u32 line, bool store)
{
	u32 *set = agent->l1 + (size_t)(line & agent->l1_mask) * NVDC_L1_WAYS;
	const u32 wanted = NVDC_TAG(line) | NVDC_TAG_DIRTY, first = set[0];

	agent->busy_ns += agent->access_ns;
	if (__builtin_expect((first | !store) == wanted, 1))
		return;
	if ((set[1] | !store) == wanted) {
		set[0] = set[1];
		set[1] = first;
		return;
	}
	nvdc_agent_miss(agent, line, store);
}

/* One load or store of @bytes, at least 1, which the caller has checked to be inside the data. */
static inline void nvdc_agent_access(struct nvdc_agent *agent, u64 offset, u64 bytes, bool store)
{
	if (store)
		agent->stores++;
	else
		agent->loads++;
	if (__builtin_expect((offset ^ (offset + bytes - 1)) >> NVDC_L1_LINE_SHIFT != 0, 0))
		nvdc_agent_span(agent, offset, bytes, store);
	else
		nvdc_agent_touch(agent, offset >> NVDC_L1_LINE_SHIFT, store);
}

/* Runs @blocks basic blocks. */
static inline void nvdc_agent_compute(struct nvdc_agent *agent, u32 blocks)
{
	agent->blocks += blocks;
	agent->busy_ns += blocks * agent->block_ns;
}

/* Asking once in each basic block is often enough. */
static inline bool nvdc_agent_should_yield(const struct nvdc_agent *agent)
{
	return agent->busy_ns >= agent->yield_ns;
}

/* Its kernel has returned. */
static inline void nvdc_agent_end(struct nvdc_agent *agent)
{
	agent->ended = true;
}

#endif /* NVDC_MODEL_ACCELERATOR_AGENT_H */
