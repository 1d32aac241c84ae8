// SPDX-License-Identifier: MIT
/* Shows the recorder the flushes and fences that a program asks of libpmem itself. */
#include <dlfcn.h>
#include <libpmem.h>

#include "predict/recorder.h"

#define NEXT(name)                                                 \
	({                                                         \
		static __typeof__(name) *next;                     \
		if (!READ_ONCE(next))                              \
			WRITE_ONCE(next, dlsym(RTLD_NEXT, #name)); \
		READ_ONCE(next);                                   \
	})

void pmem_flush(const void *address, size_t size)
{
	recorder_begin(PM_FLUSH, address, size, NULL);
	NEXT(pmem_flush)(address, size);
	recorder_end();
}

void pmem_drain(void)
{
	recorder_begin(PM_FENCE, NULL, 0, NULL);
	NEXT(pmem_drain)();
	recorder_end();
}

void pmem_persist(const void *address, size_t size)
{
	pmem_flush(address, size);
	pmem_drain();
}

/* With PMEM_F_MEM_NOFLUSH it is a plain copy, and the program's own work. */
#define WRITER(verb, type)                                                      \
	void *pmem_##verb(void *to, type from, size_t size, unsigned int flags) \
	{                                                                       \
		if (flags & PMEM_F_MEM_NOFLUSH)                                 \
			return NEXT(pmem_##verb)(to, from, size, flags);        \
		recorder_begin(PM_WRITE, to, size, NULL);                       \
		NEXT(pmem_##verb)(to, from, size, flags | PMEM_F_MEM_NODRAIN);  \
		recorder_end();                                                 \
		if (!(flags & PMEM_F_MEM_NODRAIN))                              \
			pmem_drain();                                           \
		return to;                                                      \
	}                                                                       \
	void *pmem_##verb##_nodrain(void *to, type from, size_t size)           \
	{                                                                       \
		return pmem_##verb(to, from, size, PMEM_F_MEM_NODRAIN);         \
	}                                                                       \
	void *pmem_##verb##_persist(void *to, type from, size_t size)           \
	{                                                                       \
		return pmem_##verb(to, from, size, 0);                          \
	}

WRITER(memcpy, const void *)
WRITER(memmove, const void *)
WRITER(memset, int)
