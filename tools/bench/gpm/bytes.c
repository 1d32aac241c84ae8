// SPDX-License-Identifier: MIT
/*
 * How much a batch of the key-value store persists, against a copy of its whole table.
 * The flushes are counted where they reach libpmem, by standing in front of pmem_flush().
 */
#include <dlfcn.h>
#include <libpmem.h>
#include <unistd.h>

#include "../../../examples/gpm/kvs_store.h"
#include "parts.h"

#define CACHE_LINE 64
#define UPDATES 8

static typeof(pmem_flush) *real_flush;
static bool counting;
static uint64_t flushed_lines;

__attribute__((constructor)) static void find_real_flush(void)
{
	real_flush = dlsym(RTLD_NEXT, "pmem_flush");
}

void pmem_flush(const void *address, size_t size)
{
	if (counting)
		__atomic_fetch_add(&flushed_lines,
				   ((uintptr_t)address % CACHE_LINE + size + CACHE_LINE - 1) /
					   CACHE_LINE,
				   __ATOMIC_RELAXED);
	real_flush(address, size);
}

/* A pair, its entry and a tail for each update; each tail again to clear it; the state twice. */
static double bytes_stored(uint32_t table_bytes_for_an_update __always_unused)
{
	return grid_threads() * (UPDATES * (16.0 + KVS_UNDO_BYTES + 8) + 8) + 2 * 8;
}

static double bytes_flushed(uint32_t table_bytes_for_an_update)
{
	struct kvs kvs = {
		.sets = table_bytes_for_an_update * UPDATES / KVS_SET_BYTES,
		.updates = UPDATES,
	};
	size_t log_bytes = grid_threads() * UPDATES * KVS_UNDO_BYTES;

	kvs.log = unlinked(
		gpmlog_create_hcl(scratch_path(), log_bytes, options.blocks, options.threads));
	kvs_open(&kvs, scratch_path());
	unlink(scratch_path());
	flushed_lines = 0;
	counting = true;
	kvs_run_batch(&kvs);
	counting = false;
	kvs_close(&kvs);
	if (flushed_lines * CACHE_LINE < log_bytes)
		errx(1, "the flushes were not counted: is libnearpm linked dynamically?");
	return flushed_lines * CACHE_LINE;
}

static void bytes_table(const char *name, const char *basis, const char *title,
			double (*bytes_of_batch)(uint32_t table_bytes_for_an_update))
{
	table_begin(name, basis, title, COLUMNS("B for an update", "times fewer"));
	/* The middle one is the paper's: 2 million updates to 4.1 GB. */
	for (uint32_t share = 512; share <= 8192; share *= 4) {
		double bytes = bytes_of_batch(share) / grid_threads() / UPDATES;

		table_row(VALUES(bytes, share / bytes), "an update in %u B", share);
	}
	table_end();
}

void bench_bytes(void)
{
	options.threads = 256;
	options.blocks = 32 / shrink;
	bytes_table("gpm-flushed", "measured", "Bytes of lines flushed, against copying the table",
		    bytes_flushed);
	bytes_table("gpm-stored", "modelled", "Bytes stored, against copying the table",
		    bytes_stored);
}
