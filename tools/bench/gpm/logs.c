// SPDX-License-Identifier: MIT
/* HCL against the conventional log: by itself, and under the key-value store. */
#include <unistd.h>

#include "../../../examples/gpm/kvs_store.h"
#include "parts.h"
#include "kernels.h"

KERNEL_SOURCE("tools/bench/gpm/kernels.h");

#define BLOCK_THREADS 256
#define SHARED_PARTITIONS 256
#define ENTRIES_IN_A_RUN (1 << 18)

enum way {
	CONV_SHARED,
	CONV_OWN,
	HCL_BLOCK,
	HCL_ALONE,
	WAYS
};

static void set_grid(uint32_t threads)
{
	options.threads = BLOCK_THREADS;
	options.blocks = threads / shrink / BLOCK_THREADS ?: 1;
}

static gpmlog *make_log(enum way way, size_t bytes_each)
{
	size_t size = grid_threads() * bytes_each;

	if (way == CONV_SHARED || way == CONV_OWN)
		return unlinked(
			gpmlog_create_conv(scratch_path(), size,
					   way == CONV_OWN ? grid_threads() : SHARED_PARTITIONS));
	return unlinked(gpmlog_create_hcl(scratch_path(), size, options.blocks, options.threads));
}

static double time_inserts(enum way way, struct bench_job *job)
{
	double start = now_ns(), took;

	if (way == HCL_BLOCK)
		run_kernel(insert_together, job);
	else
		run_kernel(insert_alone, job);
	took = now_ns() - start;

	must(gpmlog_status(job->log));
	for (int i = 0; i < gpmlog_partitions(job->log); i++)
		if (gpmlog_size(job->log, i) != gpmlog_capacity(job->log))
			errx(1, "partition %d lacks entries", i);
	must(gpmlog_clear_all(job->log));
	return took / grid_threads() / job->entries;
}

static void log_row(uint32_t threads, uint32_t size)
{
	double times[WAYS][MAX_RUNS], row[WAYS + 2];
	struct bench_job jobs[WAYS];

	set_grid(threads);
	for (int way = 0; way < WAYS; way++) {
		uint32_t entries = ENTRIES_IN_A_RUN / threads;

		jobs[way] = (struct bench_job){ make_log(way, entries * size), entries, size };
		/* Compiles the kernel, and faults the pages in. */
		time_inserts(way, &jobs[way]);
	}
	for (unsigned int run = 0; run < runs; run++)
		for (int way = 0; way < WAYS; way++)
			times[way][run] = time_inserts(way, &jobs[way]);
	for (int way = 0; way < WAYS; way++) {
		row[way] = median(times[way], runs);
		must(gpmlog_close(jobs[way].log));
	}
	row[WAYS] = fmin(row[CONV_SHARED], row[CONV_OWN]) / row[HCL_BLOCK];
	row[WAYS + 1] = fmin(row[CONV_SHARED], row[CONV_OWN]) / row[HCL_ALONE];
	table_row(row, "%u threads, %u B", grid_threads(), size);
}

void bench_logs(void)
{
	table_begin("gpm-logs", "measured",
		    options.opencl ?
			    "OpenCL: ns for an insert, and the gain over the faster conv" :
			    "Host threads: ns for an insert, and the gain over the faster conv",
		    COLUMNS("conv shared", "conv own", "HCL block", "HCL alone", "block gain",
			    "alone gain"));
	for (uint32_t threads = 4096; threads <= 65536; threads *= 16)
		for (uint32_t size = 4; size <= 4 * BENCH_MAX_WORDS; size *= 4)
			log_row(threads, size);
	table_mean();
	table_end();
}

static void kvs_row(uint32_t threads, uint32_t sets)
{
	double times[HCL_ALONE][MAX_RUNS], row[HCL_ALONE + 1];
	struct kvs stores[HCL_ALONE];

	set_grid(threads);
	for (int way = 0; way < HCL_ALONE; way++) {
		struct kvs *kvs = &stores[way];

		*kvs = (struct kvs){ .sets = sets, .updates = 8 };
		kvs->log = make_log(way, kvs->updates * KVS_UNDO_BYTES);
		kvs_open(kvs, scratch_path());
		unlink(scratch_path());
		memset(kvs->table, 0, kvs->table_bytes);
		kvs_run_batch(kvs);
	}
	for (unsigned int run = 0; run < runs; run++) {
		for (int way = 0; way < HCL_ALONE; way++) {
			double start = now_ns();

			kvs_run_batch(&stores[way]);
			times[way][run] = (now_ns() - start) / grid_threads() / stores[way].updates;
		}
	}
	for (int way = HCL_BLOCK; way >= 0; way--) {
		if (memcmp(stores[way].table, stores[0].table, stores[0].table_bytes))
			errx(1, "the stores differ");
		row[way] = median(times[way], runs);
		kvs_close(&stores[way]);
	}
	row[HCL_ALONE] = fmin(row[CONV_SHARED], row[CONV_OWN]) / row[HCL_BLOCK];
	table_row(row, "%u threads, %zu MiB", grid_threads(), stores[0].table_bytes >> 20);
}

void bench_kvs(void)
{
	table_begin("gpm-kvs", "measured",
		    options.opencl ? "OpenCL: ns for an update of the key-value store" :
				     "Host threads: ns for an update of the key-value store",
		    COLUMNS("conv shared", "conv own", "HCL block", "gain"));
	kvs_row(16384, 4);
	kvs_row(16384, 128);
	table_end();
}
