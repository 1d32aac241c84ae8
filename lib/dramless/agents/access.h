/* SPDX-License-Identifier: MIT */
/*
 * Checks each access before it happens, and gives it to the model. One to the kernel's own stack,
 * variables or allocations costs what a hit in L1 does. Any other store ends the run.
 */
#ifndef DRAMLESS_AGENTS_ACCESS_H
#define DRAMLESS_AGENTS_ACCESS_H

#include "state.h"

/* A run of bytes counts as an access for each of these, or part of one. */
#define WORD_BYTES 8

/* For an access that is not wholly inside the data. */
void observe_local(u64 address, u64 size, bool store);

/* One load or store, of at most a page. It never ends the agent's turn. */
static inline __attribute__((always_inline)) void observe(const volatile void *address, u64 size,
							  bool store)
{
	const u64 offset = (u64)address - DATA_BASE;

	if (__builtin_expect(offset >= state.data_size || offset + size > state.data_size, 0)) {
		observe_local((u64)address, size, store);
		return;
	}
	/* The host fetches the line while the model works. */
	__builtin_prefetch((const void *)address);
	if (store) {
		u8 *pages = state.stored_pages;

		pages[offset / PAGE_BYTES] = pages[(offset + size - 1) / PAGE_BYTES] = 1;
	}
	nvdc_agent_access(state.agent, offset, size, store);
}

/* Loads @size bytes at @from and stores as many at @to, in turns. Other agents may run meanwhile. */
void observe_copy(const void *to, const void *from, u64 size);
void observe_bytes(const void *address, u64 size, bool store);

/* Ends the run, and says where @address is. @what is "stores 4 bytes", or the like. */
void refuse_access(const char *what, u64 address) __attribute__((noreturn, cold));

#endif /* DRAMLESS_AGENTS_ACCESS_H */
