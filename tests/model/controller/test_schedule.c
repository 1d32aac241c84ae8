// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Commands on the grid of refresh windows. */
#include "../media.h"
#include "model/controller/schedule.h"

#define TREFI 7800
#define TRFC 1250

static struct nvdc_schedule schedule;

static void start_empty(struct nvdc_timing timing)
{
	free(schedule.medium);
	memset(&schedule, 0, sizeof(schedule));
	nvdc_schedule_retime(&schedule, &timing, new_medium(timing, 4096));
}

static struct nvdc_plan post(unsigned int lane, enum nvdc_opcode opcode, u64 posted_ns)
{
	return nvdc_schedule_plan(&schedule, lane, &(struct nvdc_command){ .opcode = opcode },
				  NVDC_NO_PAGE, posted_ns);
}

static struct nvdc_plan plan_alone(struct nvdc_timing timing, enum nvdc_opcode opcode,
				   u64 posted_ns)
{
	start_empty(timing);
	return post(0, opcode, posted_ns);
}

/* The time for one miss, when each is posted @host_ns after the last one is done. */
static u64 miss_ns(struct nvdc_timing timing, bool dirty, u64 host_ns)
{
	u64 start = timing.trfc_ns * timing.time_scale, now = start;

	start_empty(timing);
	for (int i = 0; i < 1000; i++) {
		now += host_ns;
		if (dirty)
			now = post(0, NVDC_WRITEBACK, now).done_ns;
		now = post(0, NVDC_CACHEFILL, now).done_ns;
	}
	return (now - start) / 1000;
}

TEST(miss_takes_three_windows_or_six)
{
	ck_assert_uint_eq(miss_ns(timing_of("ideal"), false, 0), 23400);
	ck_assert_uint_eq(miss_ns(timing_of("ideal"), true, 0), 46800);
}

TEST(host_time_hides_until_it_loses_a_window)
{
	const u64 gap = TREFI - TRFC + NVDC_REFRESH_NS;

	ck_assert_uint_eq(miss_ns(timing_of("ideal"), false, gap), 3 * TREFI);
	ck_assert_uint_eq(miss_ns(timing_of("ideal"), false, gap + 1), 4 * TREFI);
}

/* The profile was fitted to this: the whole windows nearest the prototype's 69.8 us. */
TEST(poc_miss_takes_nine_windows)
{
	ck_assert_uint_eq(miss_ns(timing_of("poc"), true, 0), 9 * TREFI);
}

TEST(none_takes_no_time)
{
	struct nvdc_plan plan = plan_alone(timing_of("none"), NVDC_CACHEFILL, 12345);

	ck_assert(plan.move_ns == 12345 && plan.moved_ns == 12345 && plan.done_ns == 12345);
}

TEST(cxl_ssd_takes_the_times_of_its_flash_alone)
{
	const struct nvdc_timing timing = timing_of("cxl-ssd");
	struct nvdc_plan fill = plan_alone(timing, NVDC_CACHEFILL, 123);

	ck_assert(nvdc_timing_has_delays(&timing) && !nvdc_timing_has_windows(&timing));
	ck_assert(fill.move_ns == 123 && fill.done_ns == 40123);
	ck_assert_uint_eq(plan_alone(timing, NVDC_WRITEBACK, 0).done_ns, 0);
	ck_assert_uint_eq(post(0, NVDC_FLUSH, 0).done_ns, 200000);
	ck_assert_uint_eq(post(1, NVDC_CACHEFILL, 0).done_ns, 240000);
	fill = plan_alone(timing_of("cxl-ssd,firmware_ns=500,time_scale=3"), NVDC_CACHEFILL, 0);
	ck_assert_uint_eq(fill.done_ns, 3 * 40500);
}

TEST(cxl_ssd_reads_from_64_dies_at_once)
{
	start_empty(timing_of("cxl-ssd"));
	for (u64 page = 0; page < 256; page++) {
		const struct nvdc_command fill = { .opcode = NVDC_CACHEFILL, .page = page };

		ck_assert_uint_eq(
			nvdc_schedule_plan(&schedule, page % 64, &fill, NVDC_NO_PAGE, 0).done_ns,
			(page / 64 + 1) * 40000);
	}
}

TEST(media_reads_before_the_move_and_writes_after_it)
{
	struct nvdc_timing timing = timing_of("ideal");
	struct nvdc_plan fill, writeback;

	timing.media_read_ns = 2 * TREFI;
	timing.media_write_ns = 5 * TREFI;
	fill = plan_alone(timing, NVDC_CACHEFILL, 0);
	writeback = plan_alone(timing, NVDC_WRITEBACK, 0);
	ck_assert_uint_eq(fill.move_ns, 3 * TREFI + NVDC_REFRESH_NS);
	ck_assert_uint_eq(fill.done_ns, 4 * TREFI + TRFC);
	ck_assert_uint_eq(writeback.move_ns, TREFI + NVDC_REFRESH_NS);
	ck_assert_uint_eq(writeback.done_ns, 7 * TREFI + TRFC);
}

TEST(short_windows_split_a_page)
{
	struct nvdc_timing timing = timing_of("ideal");

	timing.trfc_ns = TRFC - 1;
	ck_assert_uint_eq(miss_ns(timing, false, 0), 4 * TREFI);
	timing.trfc_ns = NVDC_REFRESH_NS + NVDC_WINDOW_NS / 3;
	ck_assert_uint_eq(miss_ns(timing, false, 0), 5 * TREFI);
}

TEST(trim_and_flush_move_no_page)
{
	ck_assert_uint_eq(plan_alone(timing_of("ideal"), NVDC_TRIM, 0).done_ns, TREFI + TRFC);
	ck_assert_uint_eq(plan_alone(timing_of("ideal"), NVDC_FLUSH, 0).done_ns, TREFI + TRFC);
}

LOOP_TEST(busy_lanes_fill_each_window, 1, 4)
{
	struct nvdc_timing timing = timing_of("ideal");

	timing.window_pages = _i;
	start_empty(timing);
	for (u64 i = 0; i < 1000; i++)
		ck_assert_uint_eq(post(i % 16, NVDC_CACHEFILL, 0).done_ns,
				  (i / _i + 2) * TREFI + TRFC);
}

TEST(merged_miss_takes_four_windows_or_three_wide_ones)
{
	const struct nvdc_command fill = { .opcode = NVDC_CACHEFILL };

	start_empty(timing_of("ideal"));
	ck_assert_uint_eq(nvdc_schedule_plan(&schedule, 0, &fill, 1, 0).done_ns, 3 * TREFI + TRFC);
	start_empty(timing_of("ideal,window_pages=2"));
	ck_assert_uint_eq(nvdc_schedule_plan(&schedule, 0, &fill, 1, 0).done_ns, 2 * TREFI + TRFC);
}

TEST(flush_waits_for_the_flash_to_program)
{
	u64 written_ns = plan_alone(timing_of("tlc"), NVDC_WRITEBACK, 0).done_ns;

	ck_assert_uint_lt(written_ns, 4 * TREFI);
	ck_assert_uint_gt(post(0, NVDC_FLUSH, written_ns).done_ns, 1250000);
}

TEST(calendar_gives_the_first_gap_that_fits)
{
	static struct nvdc_calendar calendar;
	static char booked[1 << 20];
	u64 now = 0;

	for (int i = 0; i < 20000; i++) {
		u64 earliest = (now += random_below(16)) + random_below(100),
		    length = 1 + random_below(8);
		u64 start = earliest;

		while (memchr(booked + start, 1, length))
			start++;
		memset(booked + start, 1, length);
		if (nvdc_calendar_book(&calendar, earliest, length) != start)
			ck_abort_msg("booking %d should start at %lu", i, start);
	}
	ck_assert_uint_gt(calendar.forgotten, 0);
}

static struct nvdc_timing random_timing(void)
{
	struct nvdc_timing timing = timing_of("ideal");

	timing.cp_depth = 1 + random_bits(6);
	timing.trfc_ns = NVDC_REFRESH_NS + 100 + random_below(1500);
	timing.trefi_ns = timing.trfc_ns + 1 + random_bits(14);
	timing.firmware_ns = random_bits(15);
	timing.media_read_ns = random_bits(17);
	timing.media_write_ns = random_bits(17);
	return timing;
}

TEST(time_scale_stretches_every_time)
{
	for (int i = 0; i < 5000; i++) {
		struct nvdc_timing timing = random_timing();
		u64 posted = random_bits(40), scale = 1 + random_bits(12);
		struct nvdc_plan plain = plan_alone(timing, NVDC_CACHEFILL + i % 4, posted), scaled;

		timing.time_scale = scale;
		scaled = plan_alone(timing, NVDC_CACHEFILL + i % 4, posted * scale);
		ck_assert_uint_eq(scaled.move_ns, plain.move_ns * scale);
		ck_assert_uint_eq(scaled.done_ns, plain.done_ns * scale);
	}
}

static void check_move(const struct nvdc_timing *timing, enum nvdc_opcode opcode, u64 posted,
		       const struct nvdc_plan *plan)
{
	u64 window = timing->trfc_ns - NVDC_REFRESH_NS;
	u64 windows = plan->moved_ns / timing->trefi_ns - plan->move_ns / timing->trefi_ns + 1;
	u64 read = opcode == NVDC_CACHEFILL ? timing->media_read_ns : 0;
	u64 write = opcode == NVDC_WRITEBACK ? timing->media_write_ns : 0;

	ck_assert(plan->move_ns % timing->trefi_ns == NVDC_REFRESH_NS &&
		  plan->moved_ns % timing->trefi_ns == timing->trfc_ns &&
		  plan->done_ns % timing->trefi_ns == timing->trfc_ns);
	ck_assert(windows * window >= NVDC_WINDOW_NS && (windows - 1) * window < NVDC_WINDOW_NS);
	ck_assert_uint_ge(plan->move_ns, posted + window + timing->firmware_ns + read);
	ck_assert_uint_ge(plan->done_ns, plan->moved_ns + write + window);
}

/* As the controller does it: time goes forward, and a command takes the lane that is free first. */
TEST(random_moves_are_never_early_and_never_share_a_window)
{
	for (int round = 0; round < 100; round++) {
		const struct nvdc_timing timing = random_timing();
		u64 free_ns[NVDC_MAX_LANES] = { 0 }, now = random_bits(60);
		struct nvdc_plan plans[200];

		start_empty(timing);
		for (size_t i = 0; i < ARRAY_SIZE(plans); i++) {
			enum nvdc_opcode opcode = random_below(2) ? NVDC_CACHEFILL : NVDC_WRITEBACK;
			unsigned int lane = 0;

			for (unsigned int other = 1; other < timing.cp_depth; other++)
				if (free_ns[other] < free_ns[lane])
					lane = other;
			now += random_bits(15);
			plans[i] = post(lane, opcode, now);
			check_move(&timing, opcode, now > free_ns[lane] ? now : free_ns[lane],
				   &plans[i]);
			free_ns[lane] = plans[i].done_ns;

			for (size_t j = 0; j < i; j++)
				if (plans[j].move_ns < plans[i].moved_ns &&
				    plans[i].move_ns < plans[j].moved_ns)
					ck_abort_msg("round %d: moves %zu and %zu overlap", round,
						     j, i);
		}
	}
}
