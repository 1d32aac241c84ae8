/* SPDX-License-Identifier: MIT */
/* What all parts of one system's process share, and how it ends when a kernel goes wrong. */
#ifndef DRAMLESS_AGENTS_STATE_H
#define DRAMLESS_AGENTS_STATE_H

#include "dramless/base/board.h"
#include "space.h"

struct span {
	u64 start, size;
};

struct state {
	struct nvdc_agent *agent; /* the one that runs */
	u64 data_size;
	u8 *stored_pages; /* a byte for each page of the data: whether a hook saw a store */
	u64 local_accesses;
	struct span variables;
	struct outcome *outcome;
};

extern struct state state __attribute__((visibility("hidden")));

static inline bool span_holds(struct span span, u64 address, u64 size)
{
	return address - span.start < span.size && size <= span.size - (address - span.start);
}

/* The text follows the names of the kernel and the agent, or of the system outside a kernel. */
void give_up(int err, const char *format, ...)
	__attribute__((noreturn, cold, format(printf, 2, 3)));

#endif /* DRAMLESS_AGENTS_STATE_H */
