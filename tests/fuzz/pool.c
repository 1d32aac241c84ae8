// SPDX-License-Identifier: MIT
/*
 * Fuzzes the decoders of the pool header, the logs and the page table. The input
 * patches a pool that is in mid-transaction.
 */
#define POOL_BYTES (11 * 4096)

#include "image.h"

static void use_every_mechanism(int pool)
{
	char *data = nearpm_pool_data(pool, NULL);

	NearPM_shadowcpy(pool, 0, data, 1);
	NearPM_commit_log(pool, 0);
	NearPM_undolog_create(pool, 0, data + 4096, 100);
	NearPM_undolog_create(pool, 0, data + 4200, 10);
	NearPM_ckpoint_create(pool, 1, data + 5000, 10);
	if (!nearpm_redolog_add(pool, 2, data + 6000, "redo", 4)) {
		size_t size;
		const void *log = nearpm_redolog_get(pool, 2, &size);

		NearPM_applylog(pool, 2, log, size);
	}
	nearpm_pool_close(pool);
}

static void make_start(void)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = 4096, .log_count = 3 };

	use_every_mechanism(nearpm_pool_create(path, POOL_BYTES, &opts));
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
	reset_image(make_start);
	/* Page, place and value. All that is decoded lies early in its page. */
	for (; size >= 3; input += 3, size -= 3)
		image[input[0] % 11 * 4096 + (input[0] >> 7 << 8 | input[1])] = input[2];
	try_image(use_every_mechanism);
	return 0;
}
