// SPDX-License-Identifier: MIT
/*
 * Stands in for libpmem's persistence calls, and watches mappings. Nothing is
 * really flushed: the files are the explorer's own, and only the trace counts.
 */
#include <libpmem.h>
#include <string.h>
#include <sys/mman.h>

#include "record.h"

#define EXPORT __attribute__((visibility("default")))

EXPORT void *mmap(void *wanted, size_t size, int access, int flags, int fd, off_t offset)
{
	void *address = REAL(mmap)(wanted, size, access, flags, fd, offset);

	if (address != MAP_FAILED && flags & MAP_FIXED)
		record_unmap(address, size);
	if (address != MAP_FAILED && flags & MAP_SHARED && access & PROT_WRITE && fd >= 0)
		record_map(address, size, fd, offset);
	return address;
}

EXPORT void *mmap64(void *wanted, size_t size, int access, int flags, int fd, off64_t offset)
{
	return mmap(wanted, size, access, flags, fd, offset);
}

EXPORT int munmap(void *address, size_t size)
{
	record_unmap(address, size);
	return REAL(munmap)(address, size);
}

EXPORT void pmem_flush(const void *address, size_t size)
{
	record_flush(address, size);
}

EXPORT void pmem_drain(void)
{
	record_fence();
}

EXPORT void pmem_persist(const void *address, size_t size)
{
	record_flush(address, size);
	record_fence();
}

EXPORT void pmem_deep_flush(const void *address, size_t size)
{
	record_flush(address, size);
}

EXPORT int pmem_deep_drain(const void *address, size_t size)
{
	(void)address;
	(void)size;
	record_fence();
	return 0;
}

EXPORT int pmem_deep_persist(const void *address, size_t size)
{
	pmem_persist(address, size);
	return 0;
}

EXPORT int msync(void *address, size_t size, int flags)
{
	int result = REAL(msync)(address, size, flags);

	if (!result && flags & MS_SYNC)
		pmem_persist(address, (size + 4095) & ~4095ul);
	return result;
}

static void *persist_by_flags(void *address, size_t size, unsigned int flags)
{
	if (!(flags & PMEM_F_MEM_NOFLUSH))
		record_flush(address, size);
	if (!(flags & (PMEM_F_MEM_NOFLUSH | PMEM_F_MEM_NODRAIN)))
		record_fence();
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
	record_unit(what);
}
