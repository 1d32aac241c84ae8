// SPDX-License-Identifier: MIT
/*
 * Fuzzes the dispatcher and the units with the input as the ring's commands. ASan
 * sees a step outside the pool. Every command must end, and none may reach the header.
 */
#include <stdlib.h>

#include "common/crc32c.h"
#include "model/nearpm/dispatch.h"
#include "nearpm/devices/memory.h"

#define SLOTS 64
#define POOL_BYTES (8 * NEARPM_PAGE)

uint32_t pm_crc32c(uint32_t crc, const void *buffer, size_t size)
{
	return size ? crc + ((const u8 *)buffer)[size - 1] : crc;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
	const struct nearpm_setup setup = { NEARPM_RING_VERSION, SLOTS, 1 + size % 3,
					    NEARPM_PAGE,	 2,	4,
					    .threads = 1 };
	static struct nearpm_unit unit = { .memory = &local_memory_ops };
	static struct nearpm_request requests[SLOTS];
	static struct nearpm_table table;
	struct nearpm_ring *ring = calloc(1, NEARPM_RING_BYTES(SLOTS));
	char *pool = memset(aligned_alloc(NEARPM_PAGE, POOL_BYTES), 0, POOL_BYTES);
	struct nearpm_attachment attachment = {
		.target = { (uintptr_t)pool,
			    { POOL_BYTES, 4096, 8192, 16384, .log_count = 2, .log_size = 4096 } },
	};
	struct nearpm_dispatcher dispatcher = { 0 };
	struct nearpm_request *request;
	u64 posted = 0;

	if (!ring || nearpm_table_attach(&table, &attachment))
		abort();
	nearpm_dispatch_init(&dispatcher, &setup, ring, requests);
	for (; posted < SLOTS && posted < size / sizeof(struct nearpm_command); posted++) {
		memcpy(&ring->slots[posted].command, input + posted * sizeof(struct nearpm_command),
		       sizeof(struct nearpm_command));
		ring->slots[posted].turn = NEARPM_TURN_POSTED(posted);
	}
	while ((request = nearpm_dispatch_take(&dispatcher))) {
		attachment.failed = false;
		nearpm_dispatch_finish(&dispatcher, request,
				       nearpm_dispatch_run(&dispatcher, &table, &unit, request));
	}

	while (posted--)
		if (!nearpm_ring_done(ring, SLOTS, posted))
			abort();
	if (pool[0] || memcmp(pool, pool + 1, NEARPM_PAGE - 1))
		abort();
	nearpm_table_detach(&table, 0);
	free(pool);
	free(ring);
	return 0;
}
