// SPDX-License-Identifier: MIT
/* What the driver itself costs, with no modelled delay. */
#include <sys/mman.h>

#include "fio.h"
#include "loop.h"
#include "parts.h"

#define CACHE (8 * MIB)
#define RUNS 7
#define ACCESSES 2048

/* The median of some runs, after a pass over every page. */
static double ns_for(enum way way, const char *device, u64 size, bool misses)
{
	const bool counts = !strcmp(device, DEVICE);
	double runs[RUNS];
	struct loop loop;

	loop_open(&loop, way, device, size);
	loop_run(&loop, loop.pages);
	if (counts)
		set_profile("none");
	for (int run = 0; run < RUNS; run++)
		runs[run] = loop_run(&loop, ACCESSES);
	/* The file system's own few accesses are counted too. */
	if (counts && (misses ? device_counter(COUNTER_misses) < RUNS * ACCESSES * 99 / 100 :
				device_counter(COUNTER_misses) > ACCESSES / 100))
		errx(1, "%s had %ju misses, so it does not measure %s", way_names[way],
		     (uintmax_t)device_counter(COUNTER_misses), misses ? "them" : "hits");
	loop_close(&loop);
	return median(runs, RUNS);
}

static void time_each_way(const char *device, u64 size, bool misses, double ns[WAYS])
{
	make_file(device, size);
	for (enum way way = 0; way < WAYS; way++) {
		if (way == WAY_RAW_READ)
			unmount();
		ns[way] = ns_for(way, device, size, misses);
	}
}

static void time_nvdc(u64 cache_size, const char *policy, bool misses, double ns[WAYS])
{
	load(cache_size, policy);
	time_each_way(DEVICE, misses ? 2 * cache_size : cache_size / 2, misses, ns);
	unload();
}

void bench_hits(void)
{
	double pmem[WAYS], lrc[WAYS], lru[WAYS];

	begin_measured("hits", "Hits of 4 KiB, beside /dev/pmem0",
		       COLUMNS("pmem0 ns", "nvdc0 ns", "speed ratio", "with lru"));
	/* With the module unloaded, since its probes would slow the peer. */
	time_each_way(PMEM, CACHE / 2, false, pmem);
	time_nvdc(CACHE, "lrc", false, lrc);
	time_nvdc(CACHE, "lru", false, lru);
	for (enum way way = 0; way < WAYS; way++)
		table_row(VALUES(pmem[way], lrc[way], pmem[way] / lrc[way], pmem[way] / lru[way]),
			  "%s", way_names[way]);
	table_end();
}

/* The ways through a file, in their order. */
static void time_fio(const char *device, double speeds[WAY_RAW_READ])
{
	make_file(device, CACHE / 2);
	run_fio("--filename=" FILE_PATH " --bs=4k --norandommap --invalidate=0 --time_based "
		"--ramp_time=20ms --runtime=300ms --name=pread --rw=randread "
		"--name=pwrite --rw=randwrite --name=load --ioengine=mmap --rw=randread "
		"--name=store --ioengine=mmap --rw=randwrite",
		fio_bandwidth, speeds, WAY_RAW_READ);
	unmount();
}

void bench_fio_hits(void)
{
	double pmem[WAY_RAW_READ], nvdc[WAY_RAW_READ];

	time_fio(PMEM, pmem);
	load(CACHE, "lrc");
	time_fio(DEVICE, nvdc);
	unload();
	begin_measured("fio-hits", "Hits of 4 KiB in fio, beside /dev/pmem0",
		       COLUMNS("pmem0 MB/s", "nvdc0 MB/s", "speed ratio"));
	for (enum way way = 0; way < WAY_RAW_READ; way++)
		table_row(VALUES(pmem[way], nvdc[way], nvdc[way] / pmem[way]), "%s",
			  way_names[way]);
	table_end();
}

/* Any device pays for the fault that maps a page. */
static double ns_for_pmem_fault(enum way way)
{
	struct loop loop;
	double ns;

	make_file(PMEM, 2 * CACHE);
	loop_open(&loop, way, PMEM, 2 * CACHE);
	if (madvise(loop.mapping, 2 * CACHE, MADV_NOHUGEPAGE))
		err(1, "madvise");
	ns = loop_run(&loop, loop.pages);
	loop_close(&loop);
	unmount();
	return ns;
}

void bench_misses(void)
{
	double hit[WAYS], lrc[WAYS], clock[WAYS];

	begin_measured("misses", "What a miss adds with profile none, us",
		       COLUMNS("to a hit", "with clock", "to a pmem0 fault"));
	time_nvdc(CACHE, "lrc", false, hit);
	time_nvdc(CACHE, "lrc", true, lrc);
	time_nvdc(CACHE, "clock", true, clock);
	for (enum way way = 0; way < WAYS; way++)
		table_row(VALUES((lrc[way] - hit[way]) / 1000, (clock[way] - hit[way]) / 1000,
				 way == WAY_LOAD || way == WAY_STORE ?
					 (lrc[way] - ns_for_pmem_fault(way)) / 1000 :
					 NAN),
			  "%s", way_names[way]);
	table_end();
}

void bench_scaling(void)
{
	double hits[2][WAYS], misses[2][WAYS];

	begin_measured("scaling", "Time with an 80M cache, over that with 8M",
		       COLUMNS("hit", "miss"));
	for (int large = 0; large < 2; large++) {
		time_nvdc(large ? 10 * CACHE : CACHE, "lrc", false, hits[large]);
		time_nvdc(large ? 10 * CACHE : CACHE, "lrc", true, misses[large]);
	}
	for (enum way way = 0; way < WAYS; way++)
		table_row(VALUES(hits[1][way] / hits[0][way], misses[1][way] / misses[0][way]),
			  "%s", way_names[way]);
	table_end();
}
