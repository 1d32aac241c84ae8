// SPDX-License-Identifier: MIT
/*
 * Fuzzes the decoders of a heap's records, and of a log's links. The input patches
 * a heap that is in mid-transaction, with a log that has grown.
 */
#define POOL_PAGES 37
#define POOL_BYTES (POOL_PAGES * 4096)

#include "image.h"

static void use_heap(int heap)
{
	struct nearpm_heap_info info = { .struct_size = sizeof(info) };
	nearpm_oid root = nearpm_root(heap, 20000), small = 0, large = 0;

	nearpm_heap_get_info(heap, &info);
	nearpm_alloc(heap, &small, 100);
	nearpm_alloc(heap, &large, 20000);
	nearpm_free(&large);
	nearpm_tx_begin(heap);
	nearpm_tx_free(small);
	nearpm_tx_add_range(root + 100, 100);
	nearpm_tx_add_range(root, 20480);
	nearpm_tx_alloc(8);
	nearpm_pool_close(heap);
}

static void make_start(void)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = 4096, .log_count = 1 };

	use_heap(nearpm_heap_create(path, POOL_BYTES, &opts));
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
	reset_image(make_start);
	/* Page, place and value. The places are around the start of the page, for links come last. */
	for (; size >= 3; input += 3, size -= 3)
		image[(1 + input[0] % (POOL_PAGES - 1)) * 4096 - 64 + input[1]] = input[2];
	try_image(use_heap);
	return 0;
}
