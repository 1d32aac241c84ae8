// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * An agent's caches. Both allocate on a store, write back, and evict the least recently used.
 */
#include "model/accelerator/agent.h"

#define L1_LINES_IN_L2_LINE (1u << (NVDC_L2_LINE_SHIFT - NVDC_L1_LINE_SHIFT))

static bool holds(u32 tag, u32 line)
{
	return (tag & ~NVDC_TAG_DIRTY) == NVDC_TAG(line);
}

static u32 *l1_set(const struct nvdc_agent *agent, u32 line)
{
	return agent->l1 + (size_t)(line & agent->l1_mask) * NVDC_L1_WAYS;
}

static u32 *l2_set(const struct nvdc_agent *agent, u32 l2_line)
{
	return agent->l2 + (size_t)(l2_line & agent->l2_mask) * NVDC_L2_WAYS;
}

static void drop_from_l1(struct nvdc_agent *agent, u32 l2_line)
{
	u32 i;

#pragma GCC unroll 2
	for (i = 0; i < L1_LINES_IN_L2_LINE; i++) {
		const u32 line = l2_line * L1_LINES_IN_L2_LINE + i;
		u32 *set = l1_set(agent, line);

		if (holds(set[0], line)) {
			set[0] = set[1];
			set[1] = 0;
		} else if (holds(set[1], line)) {
			set[1] = 0;
		}
	}
}

static inline void enqueue(struct nvdc_agent *agent, u32 wanted, u32 victim)
{
	agent->queue[agent->queued++] = (struct nvdc_miss){ agent->busy_ns, wanted, victim };
	if (agent->queued < NVDC_AGENT_QUEUE / 2)
		return;
	agent->yield_ns = 0;
	if (agent->queued == NVDC_AGENT_QUEUE)
		agent->overflow(agent);
}

static void read_l2(struct nvdc_agent *agent, u32 l2_line, bool store)
{
	u32 *set = l2_set(agent, l2_line);
	u32 way, moved = 0;

	agent->busy_ns += agent->l2_ns;
#pragma GCC unroll 4
	for (way = 0; way < NVDC_L2_WAYS; way++) {
		const u32 tag = set[way];

		set[way] = moved;
		if (holds(tag, l2_line)) {
			set[0] = tag | store;
			return;
		}
		moved = tag;
	}
	set[0] = NVDC_TAG(l2_line) | store;
	if (moved)
		drop_from_l1(agent, NVDC_TAG_LINE(moved));
	agent->l2_misses++;
	agent->busy_ns += agent->server_ns;
	enqueue(agent, NVDC_TAG(l2_line), moved);
}

/* L2 learns at once of the first store to a line, which spares L1 any writing back. */
static void mark_dirty(struct nvdc_agent *agent, u32 l2_line)
{
	u32 *set = l2_set(agent, l2_line);
	u32 way;

#pragma GCC unroll 4
	for (way = 0; way < NVDC_L2_WAYS; way++)
		set[way] |= holds(set[way], l2_line);
}

void nvdc_agent_miss(struct nvdc_agent *agent, u32 line, bool store)
{
	u32 *set = l1_set(agent, line);

	if (holds(set[0], line) || holds(set[1], line)) {
		mark_dirty(agent, line / L1_LINES_IN_L2_LINE);
	} else {
		agent->l1_misses++;
		read_l2(agent, line / L1_LINES_IN_L2_LINE, store);
	}
	if (!holds(set[0], line))
		set[1] = set[0];
	set[0] = NVDC_TAG(line) | store;
}

void nvdc_agent_span(struct nvdc_agent *agent, u64 offset, u64 bytes, bool store)
{
	u64 line = offset >> NVDC_L1_LINE_SHIFT;

	for (; bytes && line << NVDC_L1_LINE_SHIFT < offset + bytes; line++)
		nvdc_agent_touch(agent, line, store);
}

void nvdc_agent_flush(struct nvdc_agent *agent)
{
	const u32 ways = (agent->l2_mask + 1) * NVDC_L2_WAYS;

	if (!agent->flushed)
		memset(agent->l1, 0, (size_t)(agent->l1_mask + 1) * NVDC_L1_WAYS * sizeof(u32));
	while (agent->flushed < ways && agent->queued < NVDC_AGENT_QUEUE / 2) {
		u32 *tag = &agent->l2[agent->flushed++];

		if (*tag & NVDC_TAG_DIRTY) {
			agent->busy_ns += agent->l2_ns;
			enqueue(agent, 0, *tag);
		}
		*tag = 0;
	}
}
