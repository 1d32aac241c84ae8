// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The accelerator's times and energies, worked out on paper from the default parameters. */
#include "machine.h"

#define TO_SERVER_NS (1 + 10 + 30)
#define ROW_NS (80 + 19 + 40) /* tRCD, preamble and burst */
#define FIRST_ROW_NS (8 + ROW_NS) /* with tRP */
#define PROGRAM_NS (80 + 9 + 40 + 15 + 10000)
#define FIRMWARE_NS 2000
#define DRAM_NS (50 + 40)
#define FLASH_PAGE_NS(cell_ns) (FIRMWARE_NS + (cell_ns) + 40960)
#define PRAM_PAGE_NS (FIRMWARE_NS + 4 * FIRST_ROW_NS + 12 * ROW_NS)
#define PCIE_PAGE_NS (1000 + 5120)
#define PEER_NS (10000 + PCIE_PAGE_NS)
#define HOST_NS (PEER_NS + 4 * 1000 + 2 * 3277 + 10000 + PCIE_PAGE_NS)
#define LAUNCH_NS (10000 + 1000)
#define DONE_NS 1000

static bool one_load(struct nvdc_agent *agent, int number, u64 step __always_unused)
{
	if (!number)
		nvdc_agent_access(agent, 0, 8, false);
	return false;
}

static u32 blocks_after_store;

static bool one_store(struct nvdc_agent *agent, int number, u64 step __always_unused)
{
	if (!number) {
		nvdc_agent_access(agent, 0, 8, true);
		nvdc_agent_compute(agent, blocks_after_store);
	}
	return false;
}

static const struct {
	const char *system;
	u64 load_ns;
	u64 store_ns; /* more than the load and the 10 ns that hand the line to the server */
} by_hand[NVDC_ACCEL_SYSTEM_COUNT] = {
	{ "dram-less", FIRST_ROW_NS, PROGRAM_NS + 8000 },
	{ "dram-less-firmware", FIRMWARE_NS + FIRST_ROW_NS, FIRMWARE_NS + PROGRAM_NS + 8000 },
	{ "nor-intf", 2 * 290, 120000 },
	{ "integrated-slc", FLASH_PAGE_NS(25000) + DRAM_NS, DRAM_NS + FLASH_PAGE_NS(300000) },
	{ "integrated-mlc", FLASH_PAGE_NS(50000) + DRAM_NS, DRAM_NS + FLASH_PAGE_NS(800000) },
	{ "integrated-tlc", FLASH_PAGE_NS(80000) + DRAM_NS, DRAM_NS + FLASH_PAGE_NS(1250000) },
	{ "page-buffer", PRAM_PAGE_NS + DRAM_NS, DRAM_NS + FIRMWARE_NS + 16 * (PROGRAM_NS + 8000) },
	{ "heterodirect", FLASH_PAGE_NS(50000) + PEER_NS + LAUNCH_NS + DRAM_NS,
	  DRAM_NS + PEER_NS + FLASH_PAGE_NS(800000) },
	{ "hetero", FLASH_PAGE_NS(50000) + HOST_NS + LAUNCH_NS + DRAM_NS,
	  DRAM_NS + HOST_NS + FLASH_PAGE_NS(800000) },
	{ "heterodirect-pram", PRAM_PAGE_NS + PEER_NS + LAUNCH_NS + DRAM_NS,
	  DRAM_NS + PEER_NS + FIRMWARE_NS + 16 * (PROGRAM_NS + 8000) },
	{ "hetero-pram", PRAM_PAGE_NS + HOST_NS + LAUNCH_NS + DRAM_NS,
	  DRAM_NS + HOST_NS + FIRMWARE_NS + 16 * (PROGRAM_NS + 8000) },
};

LOOP_TEST(one_access_takes_the_sum_of_its_stages, 0, ARRAY_SIZE(by_hand))
{
	const u64 load_ns = TO_SERVER_NS + by_hand[_i].load_ns + DONE_NS;

	parameters.boot_ns = 0;
	ck_assert_uint_eq(run_once(by_hand[_i].system, 16 * KIB, one_load).total_ns, load_ns);
	ck_assert_uint_eq(run_once(by_hand[_i].system, 16 * KIB, one_store).total_ns,
			  load_ns + 10 + by_hand[_i].store_ns);
}

TEST(energy_is_power_by_time_and_cost_by_byte)
{
	struct nvdc_accel_result result;

	parameters.boot_ns = 0;
	result = run_once("dram-less", 16 * KIB, one_load);
	ck_assert_uint_eq(result.total_ns, 1188);
	ck_assert_uint_eq(result.part_nj[NVDC_PART_compute], 41);
	ck_assert_uint_eq(result.part_nj[NVDC_PART_media], 1188 + 51);
	ck_assert_uint_eq(result.part_nj[NVDC_PART_control], 1188);
	ck_assert_uint_eq(result.part_nj[NVDC_PART_idle], (7 * 1188 - 41) * 4 / 10);
	ck_assert_uint_eq(result.total_nj, 41 + 1239 + 1188 + 3310);

	result = run_once("heterodirect", 16 * KIB, one_load);
	ck_assert_uint_eq(result.total_ns, 121211);
	ck_assert_uint_eq(result.part_ns[NVDC_PART_host], 2 * 10000);
	ck_assert_uint_eq(result.part_ns[NVDC_PART_pcie], PCIE_PAGE_NS + 2 * 1000);
	ck_assert_uint_eq(result.part_nj[NVDC_PART_host], 50 * (121211 - 41 - 90 - DONE_NS));
	ck_assert_uint_eq(result.part_nj[NVDC_PART_pcie], 16384 * 160 / 1000);
	ck_assert_uint_eq(result.part_nj[NVDC_PART_media], 121211 + 50 * 80);
	ck_assert_uint_eq(result.part_nj[NVDC_PART_firmware], 109090); /* 0.9 W */
	ck_assert_uint_eq(result.part_nj[NVDC_PART_dram], 104915); /* 0.8 W and 48.5 KiB */
}

TEST(erasing_ahead_needs_idle_time)
{
	const u64 ns = TO_SERVER_NS + FIRST_ROW_NS + 10 + PROGRAM_NS + DONE_NS;

	parameters.boot_ns = 0;
	blocks_after_store = 3900;
	ck_assert_uint_eq(run_once("dram-less", KIB, one_store).total_ns, ns + 7800 + 8000);
	blocks_after_store = 3901;
	ck_assert_uint_eq(run_once("dram-less", KIB, one_store).total_ns, ns + 7802);
	parameters.pram_selective_erase = 0;
	ck_assert_uint_eq(run_once("dram-less", KIB, one_store).total_ns, ns + 7802 + 8000);

	parameters.pram_selective_erase = parameters.pram_erase_free = 1;
	blocks_after_store = 0;
	ck_assert_uint_eq(run_once("dram-less", KIB, one_store).total_ns, ns);
}

static bool hundred_blocks(struct nvdc_agent *agent, int number __always_unused, u64 step)
{
	nvdc_agent_compute(agent, 1);
	return step < 99;
}

TEST(server_stores_the_image_and_boots_agents_in_turn)
{
	const u64 store_ns = 8 + PROGRAM_NS;
	struct nvdc_accel *accel = machine_new("dram-less", KIB);
	struct nvdc_accel_result result;

	nvdc_accel_download(accel, 512);
	machine_run(accel, hundred_blocks);
	machine_run(accel, hundred_blocks);
	result = machine_finish(accel);
	ck_assert_uint_eq(result.total_ns,
			  LAUNCH_NS + 160 + store_ns + 2 * (35000 + 200) + DONE_NS);
	ck_assert_uint_eq(result.part_ns[NVDC_PART_compute], 2 * 200);
	ck_assert_uint_eq(result.part_ns[NVDC_PART_control], store_ns + 2 * 20000);
	ck_assert_uint_eq(result.part_ns[NVDC_PART_idle], 2 * 15000);
}

/* Agent 0 runs first but asks last, and must not hold up agent 1. Both use channel 0. */
static bool late_and_early(struct nvdc_agent *agent, int number, u64 step __always_unused)
{
	if (number < 2) {
		nvdc_agent_compute(agent, number ? 0 : 1000);
		nvdc_agent_access(agent, number * 4 * KIB, 8, false);
		nvdc_agent_compute(agent, number ? 2000 : 0);
	}
	return false;
}

TEST(misses_are_served_in_order_of_time)
{
	parameters.boot_ns = 0;
	ck_assert_uint_eq(run_once("dram-less", 8 * KIB, late_and_early).total_ns,
			  TO_SERVER_NS + FIRST_ROW_NS + 4000 + DONE_NS);
}

static bool a_partition_each(struct nvdc_agent *agent, int number, u64 step __always_unused)
{
	nvdc_agent_access(agent, number * KIB, 8, false);
	return false;
}

TEST(interleaving_leaves_only_the_bus_in_series)
{
	parameters.boot_ns = 0;
	ck_assert_uint_eq(run_once("dram-less", 8 * KIB, a_partition_each).total_ns,
			  TO_SERVER_NS + FIRST_ROW_NS + 6 * (19 + 40) + DONE_NS);
	/* Three cores take three rounds, and the last has one row, whose buffer was used. */
	ck_assert_uint_eq(run_once("dram-less-firmware", 8 * KIB, a_partition_each).total_ns,
			  TO_SERVER_NS + 3 * FIRMWARE_NS + ROW_NS + DONE_NS);
	parameters.pram_interleave = 0;
	ck_assert_uint_eq(run_once("dram-less", 8 * KIB, a_partition_each).total_ns,
			  TO_SERVER_NS + 4 * FIRST_ROW_NS + 3 * ROW_NS + DONE_NS);
}

TEST(next_kernel_starts_with_empty_caches)
{
	struct nvdc_accel *accel = machine_new("dram-less", KIB);
	struct nvdc_accel_counts counts;

	machine_run(accel, one_store);
	machine_run(accel, one_load);
	counts = machine_finish(accel).counts;
	ck_assert_uint_eq(counts.l2_misses, 2);
	ck_assert_uint_eq(counts.server_misses, 1);
	ck_assert_uint_eq(counts.media_writes, 1);
}

static bool flag;

static bool poll_for_the_last(struct nvdc_agent *agent, int number, u64 step __always_unused)
{
	nvdc_agent_compute(agent, 1);
	flag |= number == NVDC_ACCEL_AGENTS - 1;
	return !flag;
}

TEST(polling_agent_lets_the_others_run)
{
	ck_assert_uint_lt(run_once("dram-less", KIB, poll_for_the_last).total_ns, 50000);
}

TEST(run_too_long_to_count_is_refused)
{
	struct nvdc_accel_result result;
	struct nvdc_accel *accel;
	struct nvdc_agent *agent;

	parameters.block_cycles = 1000000;
	accel = machine_new("dram-less", KIB);
	nvdc_accel_start_kernel(accel);
	/* Just past 2^64 ns, so that the clock alone would look short. */
	agent = nvdc_accel_agent(accel, 0);
	for (int i = 0; i < 4295; i++) {
		nvdc_agent_compute(agent, U32_MAX);
		nvdc_accel_next_agent(accel);
	}
	nvdc_accel_end_kernel(accel);
	ck_assert_int_eq(nvdc_accel_finish(accel, &result, &why), -ERANGE);
	assert_complaint("36 years");
	free(accel);
}

/* Whole runs. */

#define SHARE (512 * KIB)

static bool storing;

static bool sweep(struct nvdc_agent *agent, int number, u64 step)
{
	nvdc_agent_access(agent, number * SHARE + step * 128, 8, storing);
	nvdc_agent_compute(agent, 100);
	return step + 1 < SHARE / 128;
}

static bool one_long_store(struct nvdc_agent *agent, int number, u64 step __always_unused)
{
	if (!number)
		nvdc_agent_access(agent, 1, MIB - 1, true);
	return false;
}

TEST(access_longer_than_the_queue_loses_nothing)
{
	const struct nvdc_accel_counts counts = run_once("dram-less", MIB, one_long_store).counts;

	ck_assert_uint_eq(counts.stores, 1);
	ck_assert_uint_eq(counts.l1_misses, MIB / 64);
	ck_assert_uint_eq(counts.media_reads, MIB / 512);
	ck_assert_uint_eq(counts.media_writes, MIB / 512);
}

TEST(prefetching_hides_a_sequence)
{
	const struct nvdc_accel_result with = run_once("dram-less", 7 * SHARE, sweep);
	struct nvdc_accel_result without;

	parameters.prefetch_rows = 0;
	without = run_once("dram-less", 7 * SHARE, sweep);
	ck_assert_uint_eq(without.counts.server_misses, 7 * SHARE / 512);
	ck_assert_uint_eq(without.counts.prefetches, 0);
	ck_assert_uint_eq(with.counts.server_misses, 7 * 2);
	ck_assert_uint_lt(with.part_ns[NVDC_PART_media], without.part_ns[NVDC_PART_media] / 100);
}

TEST(each_scheduler_helps_a_sweep_of_stores)
{
	u64 ns[2][2];

	storing = true;
	parameters.block_cycles = 200;
	parameters.l2_kib = parameters.l1_kib;
	for (int i = 0; i < 4; i++) {
		parameters.pram_interleave = i / 2;
		parameters.pram_selective_erase = i % 2;
		ns[i / 2][i % 2] = run_once("dram-less", 7 * SHARE, sweep).total_ns;
	}
	ck_assert_uint_lt(ns[0][1], ns[0][0]);
	ck_assert_uint_lt(ns[1][0], ns[0][0]);
	ck_assert_uint_lt(ns[1][1], ns[0][1]);
	ck_assert_uint_lt(ns[1][1], ns[1][0]);
}

static const char *const buffered[] = { "hetero", "heterodirect", "integrated-slc" };

LOOP_TEST(data_larger_than_dram_is_paged, 0, ARRAY_SIZE(buffered))
{
	const u64 pages = 7 * SHARE / (16 * KIB);
	struct nvdc_accel_result fits, paged;

	storing = true;
	fits = run_once(buffered[_i], 7 * SHARE, sweep);
	ck_assert_uint_eq(fits.counts.media_reads, pages);
	ck_assert_uint_eq(fits.counts.media_writes, pages);
	ck_assert_uint_eq(fits.counts.page_faults, _i < 2 ? 0 : pages);

	parameters.dram_mib = 1;
	paged = run_once(buffered[_i], 7 * SHARE, sweep);
	ck_assert_uint_gt(paged.counts.media_reads, pages);
	ck_assert_uint_ge(paged.counts.media_writes, pages);
	ck_assert_uint_gt(paged.total_ns, fits.total_ns);
}

TEST(host_reads_ahead_of_faults_in_sequence)
{
	struct nvdc_accel_counts counts;

	parameters.dram_mib = 2;
	counts = run_once("hetero", 7 * SHARE, sweep).counts;
	ck_assert_uint_gt(counts.page_faults, 0);
	ck_assert_uint_lt(counts.page_faults, (counts.media_reads - 2 * MIB / (16 * KIB)) / 2);
}

TEST(full_flash_collects_garbage)
{
	struct nvdc_accel *accel;

	storing = true;
	parameters.dram_mib = parameters.page_kib = 1;
	parameters.flash_channels = parameters.flash_dies = 1;
	parameters.flash_free_mib = 0;
	accel = machine_new("integrated-slc", 7 * SHARE);
	machine_run(accel, sweep);
	ck_assert_uint_gt(machine_finish(accel).counts.media_erases, 0);
}
