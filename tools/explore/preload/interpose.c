// SPDX-License-Identifier: MIT
/*
 * Stands in for libpmem's persistence calls, so that a range costs the recorder one stop and not
 * one for each line. Nothing is really flushed: the files are the explorer's own.
 */
#include <libpmem.h>
#include <stdio.h>
#include <string.h>

#include "request.h"

#define EXPORT __attribute__((visibility("default")))

/* Not syscall(), which would change errno and add a frame in libc. */
static long tell(long request, const void *address, size_t size)
{
	long result = REQUEST_CALL;

	__asm__ volatile("syscall"
			 : "+a"(result)
			 : "D"(request), "S"(address), "d"(size)
			 : "rcx", "r11", "memory");
	return result;
}

/* What the program has printed, it has promised. */
__attribute__((constructor)) static void print_at_once(void)
{
	if (!tell(REQUEST_IS_OUTPUT, NULL, 0))
		setvbuf(stdout, NULL, _IONBF, 0);
}

EXPORT void pmem_flush(const void *address, size_t size)
{
	tell(REQUEST_FLUSH, address, size);
}

EXPORT void pmem_drain(void)
{
	tell(REQUEST_FENCE, NULL, 0);
}

EXPORT void pmem_persist(const void *address, size_t size)
{
	tell(REQUEST_FLUSH | REQUEST_FENCE, address, size);
}

EXPORT void pmem_deep_flush(const void *address, size_t size)
{
	tell(REQUEST_FLUSH, address, size);
}

EXPORT int pmem_deep_drain(const void *address, size_t size)
{
	tell(REQUEST_FENCE, address, size);
	return 0;
}

EXPORT int pmem_deep_persist(const void *address, size_t size)
{
	tell(REQUEST_FLUSH | REQUEST_FENCE, address, size);
	return 0;
}

static void *persist_by_flags(void *address, size_t size, unsigned int flags)
{
	if (!(flags & PMEM_F_MEM_NOFLUSH))
		tell(REQUEST_FLUSH | REQUEST_WITH_STORE |
			     (flags & PMEM_F_MEM_NODRAIN ? 0 : REQUEST_FENCE),
		     address, size);
	return address;
}

#define THREE_FORMS(name, source_type)                                                        \
	EXPORT void *pmem_##name(void *to, source_type from, size_t size, unsigned int flags) \
	{                                                                                     \
		return persist_by_flags(name(to, from, size), size, flags);                   \
	}                                                                                     \
	EXPORT void *pmem_##name##_nodrain(void *to, source_type from, size_t size)           \
	{                                                                                     \
		return pmem_##name(to, from, size, PMEM_F_MEM_NODRAIN);                       \
	}                                                                                     \
	EXPORT void *pmem_##name##_persist(void *to, source_type from, size_t size)           \
	{                                                                                     \
		return pmem_##name(to, from, size, 0);                                        \
	}

THREE_FORMS(memcpy, const void *)
THREE_FORMS(memmove, const void *)
THREE_FORMS(memset, int)

/* libnearpm calls this if it exists. */
EXPORT void nearpm_record_unit(const char *what)
{
	tell(REQUEST_UNIT, what, what ? strlen(what) : 0);
}
