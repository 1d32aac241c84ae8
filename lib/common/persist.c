// SPDX-License-Identifier: MIT
/* The libraries' one way to make bytes durable, on top of libpmem. */
#include <errno.h>
#include <libpmem.h>

#include "observer.h"
#include "persist.h"

void pm_write(void *to, const void *from, size_t size)
{
	PM_STEP(PM_WRITE, to, size,
		pmem_memcpy(to, from, size, PMEM_F_MEM_NODRAIN | PMEM_F_MEM_NONTEMPORAL));
}

void pm_copy(void *to, const void *from, size_t size)
{
	PM_STEP(PM_WRITE, to, size,
		pmem_memcpy(to, from, size, PMEM_F_MEM_NODRAIN | PMEM_F_MEM_TEMPORAL));
}

void pm_publish(uint64_t *to, uint64_t word)
{
	__atomic_store_n(to, word, __ATOMIC_RELEASE);
	PM_STEP(PM_FLUSH, to, sizeof(*to), pmem_flush(to, sizeof(*to)));
}

void pm_flush(const void *address, size_t size)
{
	PM_STEP(PM_FLUSH, address, size, pmem_flush(address, size));
}

void pm_drain(void)
{
	PM_STEP(PM_FENCE, NULL, 0, pmem_drain());
}

int pm_msync(const void *address, size_t size)
{
	int err;

	PM_STEP(PM_MSYNC, address, size, err = pmem_msync(address, size) ? -errno : 0);
	return err;
}
