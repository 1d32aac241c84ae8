// SPDX-License-Identifier: MIT
/* Lets a unit that runs in this process use the libraries' own stores, flushes and checksum. */
#include "common/crc32c.h"
#include "common/persist.h"
#include "nearpm/devices/memory.h"

static int local_read(void *buffer, u64 address, u32 size)
{
	memcpy(buffer, pointer_to(address), size);
	return 0;
}

static int local_write(u64 address, const void *buffer, u32 size)
{
	pm_write(pointer_to(address), buffer, size);
	return 0;
}

static int local_copy(u64 to, u64 from, u32 size, void *buffer __always_unused)
{
	pm_copy(pointer_to(to), pointer_to(from), size);
	return 0;
}

static int local_publish(u64 address, u64 word)
{
	/* A head has its line to itself, and a whole line need not be fetched before it is written. */
	const u64 line[NEARPM_LINE / sizeof(word)] = { word };

	pm_write(pointer_to(address), line, sizeof(line));
	return 0;
}

static int local_flush(u64 address, u32 size)
{
	pm_flush(pointer_to(address), size);
	return 0;
}

const struct nearpm_memory_ops local_memory_ops = {
	.read = local_read,
	.write = local_write,
	.copy = local_copy,
	.publish = local_publish,
	.flush = local_flush,
	.drain = pm_drain,
	.crc32c = pm_crc32c,
};
