/* SPDX-License-Identifier: MIT */
/*
 * Where a kernel finds things. The addresses are fixed, so that a kernel that looks at a pointer
 * does the same every time. They are far apart, so that a wrong index reaches nothing else, and
 * below all that Linux chooses by itself.
 */
#ifndef DRAMLESS_AGENTS_SPACE_H
#define DRAMLESS_AGENTS_SPACE_H

#include <sys/mman.h>

#include "model/base/shim.h"

#define TIB (1ul << 40)
#define PAGE_BYTES 4096ul

#define DATA_BASE (6 * TIB)
/* An address this near the data was meant for it. */
#define DATA_REACH (2 * TIB)

#define CODE_BASE (10 * TIB)
#define CODE_MOST_BYTES (16ul << 30)

/* Nothing is mapped here. A refused import gets a page's address, so that its use names it. */
#define REFUSED_BASE (11 * TIB)

#define STACKS_BASE (12 * TIB)
#define STACK_BYTES (64ul << 20)
#define STACK_SPACING (64ul << 30)

#define HEAP_BASE (14 * TIB)

static inline u64 whole_pages(u64 bytes)
{
	return DIV_ROUND_UP(bytes, PAGE_BYTES) * PAGE_BYTES;
}

/* Zeros, which take memory only once they are touched. With @address 0, anywhere. NULL on failure. */
static inline void *map_zeros(u64 address, u64 bytes)
{
	const int place = address ? MAP_FIXED_NOREPLACE : 0;
	void *memory = mmap((void *)address, bytes, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | place, -1, 0);

	return memory == MAP_FAILED ? NULL : memory;
}

#endif /* DRAMLESS_AGENTS_SPACE_H */
