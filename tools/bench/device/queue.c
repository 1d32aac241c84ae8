// SPDX-License-Identifier: MIT
/* Sixteen misses in flight, in each of the ways that fio can ask for them. */
#include "fio.h"
#include "parts.h"
#include "vm.h"

enum {
	ALONE,
	THREADS,
	LIBAIO,
	IO_URING,
	LARGE,
	JOBS
};

static void time_queues(const char *profile, const char *pattern)
{
	double speeds[JOBS];

	set_profile(profile);
	run_fio(text_of("--filename=" DEVICE
			" --direct=1 --norandommap --randrepeat=0 --bs=4k --rw=%s "
			"--time_based --ramp_time=50ms --runtime=150ms "
			"--name=alone --name=threads --numjobs=16 "
			"--name=libaio --ioengine=libaio --iodepth=16 "
			"--name=io_uring --ioengine=io_uring --iodepth=16 --name=large --bs=64k",
			pattern),
		fio_bandwidth, speeds, JOBS);
	table_row(VALUES(speeds[ALONE] * 1e6 / PAGE, speeds[THREADS] * 1e6 / PAGE,
			 speeds[LIBAIO] / speeds[THREADS], speeds[IO_URING] / speeds[THREADS],
			 speeds[LARGE] / speeds[THREADS]),
		  "%s %s", profile, pattern);
}

void bench_queues(void)
{
	begin_measured("queues", "Uncached pages a second; the rest are ratios to 16 threads",
		       COLUMNS("one thread", "16 threads", "libaio", "io_uring", "64 KiB at once"));
	load(2 * MIB, "lrc");
	time_queues("asic,time_scale=10", "randread");
	time_queues("asic,time_scale=10", "randwrite");
	time_queues("cxl-ssd,time_scale=25", "randread");
	time_queues("asic", "randread");
	unload();
	table_end();
}
