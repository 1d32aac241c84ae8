// SPDX-License-Identifier: MIT
/*
 * The figures of the NVDIMM-C paper, from fio. The paper's values are those that its text gives.
 */
#include <unistd.h>

#include "fio.h"
#include "parts.h"
#include "vm.h"

#define CACHE (8 * MIB)
#define CACHED (CACHE / 2)
/* More than a ramp and a run reach, since a second pass would have hits. */
#define UNCACHED (6 * CACHE)
#define SCALE 16
#define ENGINE "--ioengine=libpmem --direct=1 --sync=1 --time_based"
#define SLICES 8

static const unsigned int thread_counts[] = { 1, 2, 4, 8, 16 };
static const unsigned int block_sizes[] = { 128, 256, 1024, 4096, 16384, 65536 };
static const unsigned int refresh_ns[] = { 7800, 3900, 1950 };
static const unsigned int delays_ns[] = { 0, 1850, 3900, 7800 };

/* MB/s, for reads and for writes. */
struct speeds {
	double by_threads[ARRAY_SIZE(thread_counts)][2];
	double by_size[ARRAY_SIZE(block_sizes)][2];
	double by_slice[SLICES];
};

/* The ramp maps the pages. Threads start and stop a time slice apart, so more need a longer run. */
static double cached_speed(bool writes, unsigned int threads, unsigned int block_size)
{
	const unsigned int ms = (40 + 10 * threads) * (is_icount() ? 1 : 6);
	char options[512];
	double speed;

	snprintf(options, sizeof(options),
		 ENGINE " --filename=" FILE_PATH
			" --size=%llu --norandommap --ramp_time=%ums --runtime=%ums "
			"--numjobs=%u --bs=%u --rw=%s --name=cached",
		 CACHED, ms, ms + 80 * (threads - 1), threads, block_size,
		 writes ? "randwrite" : "randread");
	run_fio(options, fio_bandwidth, &speed, 1);
	return speed;
}

/* Enough for half as many misses again as the cache has slots. */
static unsigned int ms_to_turn_over(const char *profile)
{
	const struct nvdc_timing timing = profile_load(profile).timing;
	const u64 windows = timing.writeback_clean ? 9 : 3, host_ns = is_icount() ? 15000 : 150000;
	const u64 miss_ns = timing.trefi_ns ? windows * timing.trefi_ns : timing.media_read_ns;

	return 1.5 * CACHE / PAGE * (miss_ns * timing.time_scale + host_ns) / 1e6;
}

/*
 * The engine ignores offsets and cuts its file to size, so each thread has its own. It also
 * writes the file before a read job, and the ramp takes those pages out of the cache. They are
 * dirty, so that takes twice as long as the run.
 */
static double uncached_speed(const char *profile, bool writes, unsigned int threads)
{
	const unsigned int ms = ms_to_turn_over(profile);
	char options[512];
	double speed;

	set_profile("none");
	shell("cd /mnt/bench && rm -f part.* && for i in $(seq 0 %u); do echo \"open -f part.$i\"; "
	      "echo 'pwrite -q -b 1m 0 %llu'; done | xfs_io >/dev/null && sync",
	      threads - 1, UNCACHED / threads);
	set_profile(profile);
	snprintf(options, sizeof(options),
		 ENGINE
		 " '--filename_format=/mnt/bench/part.$jobnum' --size=%llu "
		 "--ramp_time=%ums --runtime=%ums --numjobs=%u --bs=4k --rw=%s --name=uncached",
		 UNCACHED / threads, 2 * ms, ms, threads, writes ? "randwrite" : "randread");
	run_fio(options, fio_bandwidth, &speed, 1);
	return speed;
}

/* What a host that was SCALE times as fast would have measured. */
static double scaled_speed(const char *profile, bool writes)
{
	char scaled[96];

	snprintf(scaled, sizeof(scaled), "%s,time_scale=%d", profile, SCALE);
	return SCALE * uncached_speed(scaled, writes, 1);
}

static void time_cached(struct speeds *speeds)
{
	for (int writes = 0; writes < 2; writes++) {
		for (size_t i = 0; i < ARRAY_SIZE(thread_counts); i++)
			speeds->by_threads[i][writes] =
				cached_speed(writes, thread_counts[i], PAGE);
		for (size_t i = 0; i < ARRAY_SIZE(block_sizes); i++)
			speeds->by_size[i][writes] = cached_speed(writes, 1, block_sizes[i]);
	}
}

static void time_uncached(struct speeds *speeds, struct speeds *scaled)
{
	for (int writes = 0; writes < 2; writes++) {
		for (size_t i = 0; i < ARRAY_SIZE(thread_counts); i++)
			speeds->by_threads[i][writes] =
				uncached_speed("poc", writes, thread_counts[i]);
		scaled->by_threads[0][writes] = scaled_speed("poc", writes);
	}
}

/* Twice as much as the cache holds, into a new file. */
static void time_copy(double speeds[SLICES])
{
	const uintmax_t slice = 2 * CACHE / SLICES;
	char options[512], *end = options;

	end += sprintf(end,
		       "--filename=" FILE_PATH " --ioengine=psync --rw=write --bs=128k --size=%ju",
		       slice);
	for (int i = 0; i < SLICES; i++)
		end += sprintf(end, " --name=copy --offset=%ju", i * slice);
	run_fio(options, fio_bandwidth_by_latency, speeds, SLICES);
}

static void figure_7(const struct speeds *pmem, const struct speeds *nvdc)
{
	begin_measured("figure-7", "Figure 7: writing a file of twice the cache's size, MB/s",
		       COLUMNS("pmem0", "nvdc0", "paper"));
	for (int i = 0; i < SLICES; i++)
		table_row(VALUES(pmem->by_slice[i], nvdc->by_slice[i], i < SLICES / 2 ? 518 : 68),
			  "up to %d%% of the cache", 200 * (i + 1) / SLICES);
	table_end();
}

static void figure_8(const struct speeds *pmem, const struct speeds *cached,
		     const struct speeds *uncached, const struct speeds *scaled)
{
	const struct {
		const char *label;
		const struct speeds *speeds;
		double paper[2];
	} rows[] = { { "pmem0", pmem, { 2606, 2360 } },
		     { "cached", cached, { 1835, 1796 } },
		     { "uncached", uncached, { 57.3, 58.3 } },
		     { "rescaled", scaled, { 57.3, 58.3 } } };

	begin_measured("figure-8", "Figure 8: random 4 KiB, in MB/s and in %",
		       COLUMNS("ours", "paper", "our % of pmem0", "its % of pmem0"));
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		for (int writes = 0; writes < 2; writes++) {
			const double ours = rows[i].speeds->by_threads[0][writes],
				     paper = rows[i].paper[writes];

			table_row(VALUES(ours, paper, 100 * ours / pmem->by_threads[0][writes],
					 100 * paper / rows[0].paper[writes]),
				  "%s %s", rows[i].label, writes ? "write" : "read");
		}
	}
	table_end();
}

static void figure_9(const struct speeds *pmem, const struct speeds *cached,
		     const struct speeds *uncached)
{
	static const double paper[2][ARRAY_SIZE(thread_counts)][3] = {
		{ { 2606, 1835, 57.3 },
		  { NAN, NAN, NAN },
		  { NAN, NAN, 99.7 },
		  { 8694, 4341, NAN },
		  { NAN, NAN, NAN } },
		{ { 2360, 1796, 58.3 },
		  { NAN, NAN, NAN },
		  { NAN, NAN, NAN },
		  { NAN, NAN, NAN },
		  { NAN, 4615, NAN } },
	};

	begin_measured("figure-9", "Figure 9: random 4 KiB by threads, MB/s",
		       COLUMNS("pmem0", "cached", "uncached", "paper pmem0", "paper cached",
			       "paper uncached"));
	for (int writes = 0; writes < 2; writes++)
		for (size_t i = 0; i < ARRAY_SIZE(thread_counts); i++)
			table_row(VALUES(pmem->by_threads[i][writes], cached->by_threads[i][writes],
					 uncached->by_threads[i][writes], paper[writes][i][0],
					 paper[writes][i][1], paper[writes][i][2]),
				  "%s, %u", writes ? "write" : "read", thread_counts[i]);
	table_end();
}

static void figure_10(const struct speeds *pmem, const struct speeds *cached)
{
	/* At 128 bytes it gives 2147 KIOPS, and 1.15 times the baseline. */
	static const double paper[2][ARRAY_SIZE(block_sizes)][2] = {
		{ { 239, 275 },
		  { NAN, NAN },
		  { NAN, NAN },
		  { 2606, 1835 },
		  { NAN, NAN },
		  { NAN, 3050 } },
		{ { NAN, NAN },
		  { NAN, NAN },
		  { NAN, NAN },
		  { 2360, 1796 },
		  { NAN, NAN },
		  { NAN, NAN } },
	};

	begin_measured("figure-10", "Figure 10: cached random access by size, MB/s",
		       COLUMNS("pmem0", "cached", "paper pmem0", "paper cached"));
	for (int writes = 0; writes < 2; writes++)
		for (size_t i = 0; i < ARRAY_SIZE(block_sizes); i++)
			table_row(VALUES(pmem->by_size[i][writes], cached->by_size[i][writes],
					 paper[writes][i][0], paper[writes][i][1]),
				  "%s, %u B", writes ? "write" : "read", block_sizes[i]);
	table_end();
}

/* The time of a miss on a device that has no windows, and only waits for its media. */
static double delayed_miss_ns(unsigned int delay_ns, unsigned int scale)
{
	/* Fixed media needs windows. Flash that takes time only to read is the same thing. */
	const char *profile = delay_ns ? text_of("none,media=flash,media_read_ns=%u,time_scale=%u",
						 delay_ns, scale) :
					 "none";

	return 1e3 * PAGE / uncached_speed(profile, false, 1);
}

/*
 * The paper's driver waits in place of its device. Its text says three delays for each miss,
 * which is the "modelled limit", but its results are above that and leave room for only one.
 */
static void figure_12(const struct speeds *pmem)
{
	static const double paper[ARRAY_SIZE(delays_ns)] = { 1503, 914, 681, 451 };
	const double its_software_ns = 1e3 * PAGE / paper[0];
	double plain_ns[ARRAY_SIZE(delays_ns)], scaled_ns[ARRAY_SIZE(delays_ns)],
		device_ns[ARRAY_SIZE(delays_ns)];

	for (size_t i = 0; i < ARRAY_SIZE(delays_ns); i++) {
		plain_ns[i] = delayed_miss_ns(delays_ns[i], 1);
		scaled_ns[i] = device_ns[i] = NAN;
		if (!delays_ns[i])
			continue;
		scaled_ns[i] = delayed_miss_ns(delays_ns[i], SCALE);
		/* This host's time is in both runs, so their difference has none of it. */
		device_ns[i] = (delayed_miss_ns(delays_ns[i], 2 * SCALE) - scaled_ns[i]) / SCALE;
	}
	begin_measured("figure-12", "Figure 12: uncached reads by the media's delay, MB/s",
		       COLUMNS("pmem0", "uncached", "rescaled", "with its software",
			       "modelled limit", "paper"));
	for (size_t i = 0; i < ARRAY_SIZE(delays_ns); i++)
		table_row(VALUES(pmem->by_threads[0][0], 1e3 * PAGE / plain_ns[i],
				 1e3 * PAGE * SCALE / scaled_ns[i],
				 1e3 * PAGE / (device_ns[i] + its_software_ns),
				 delays_ns[i] ? 1e3 * PAGE / (3 * delays_ns[i]) : NAN, paper[i]),
			  "%.2f us", delays_ns[i] / 1e3);
	table_end();
}

static void figure_13(const struct speeds *pmem)
{
	static const double paper[ARRAY_SIZE(refresh_ns)] = { 1835, 1691, 1530 };
	double plain[ARRAY_SIZE(refresh_ns)], loss[ARRAY_SIZE(refresh_ns)];

	set_profile("none");
	cached_speed(false, 1, PAGE);
	for (size_t i = 0; i < ARRAY_SIZE(refresh_ns); i++) {
		set_profile(text_of("ideal,trefi_ns=%u", refresh_ns[i]));
		plain[i] = cached_speed(false, 1, PAGE);
		loss[i] = device_counter(COUNTER_host_loss_permille) / 1e3;
	}
	begin_measured("figure-13", "Figure 13: cached reads by tREFI, MB/s",
		       COLUMNS("pmem0", "cached", "less the fitted loss", "paper"));
	for (size_t i = 0; i < ARRAY_SIZE(refresh_ns); i++)
		table_row(VALUES(pmem->by_threads[0][0], plain[i], plain[i] * (1 - loss[i]),
				 paper[i]),
			  "%.2f us", refresh_ns[i] / 1e3);
	table_end();
}

/* What mkfs and mount left in the cache is cleaned first, so that it is as good as free slots. */
static void time_copy_on_nvdc(struct speeds *speeds)
{
	make_file(DEVICE, PAGE);
	set_profile("none,dirty_percent=0");
	while (device_counter(COUNTER_dirty_slots))
		usleep(10000);
	set_profile("poc,writeback_clean=0");
	time_copy(speeds->by_slice);
	set_profile("none");
	unmount();
}

void bench_figures(void)
{
	struct speeds pmem, cached, uncached, scaled;

	puts("\nRunning fio for the figures, with a dot for each run");
	make_file(PMEM, PAGE);
	time_copy(pmem.by_slice);
	unmount();
	make_file(PMEM, CACHED);
	time_cached(&pmem);
	unmount();

	load(CACHE, "lrc");
	time_copy_on_nvdc(&cached);
	make_file(DEVICE, CACHED);
	set_profile("poc");
	time_cached(&cached);
	time_uncached(&uncached, &scaled);

	figure_7(&pmem, &cached);
	figure_8(&pmem, &cached, &uncached, &scaled);
	figure_9(&pmem, &cached, &uncached);
	figure_10(&pmem, &cached);
	figure_12(&pmem);
	figure_13(&pmem);
	unmount();
	unload();
}
