/* SPDX-License-Identifier: MIT */
/* How the threads of this process reach pools. */
#ifndef NEARPM_MEMORY_H
#define NEARPM_MEMORY_H

#include "model/nearpm/unit.h"

extern const struct nearpm_memory_ops local_memory_ops;

static inline void *pointer_to(u64 address)
{
	return (void *)(uintptr_t)address;
}

#endif /* NEARPM_MEMORY_H */
