// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The models of flash and PRAM, and the histogram that shows wear. */
#include "../media.h"
#include "model/media/ftl.h"

#define PAGES 65536
#define US 1000

static struct nvdc_medium *medium;

static void use(const char *profile)
{
	free(medium);
	medium = new_medium(timing_of(profile), PAGES);
}

static u64 read_page(u64 page, u64 ns)
{
	return medium->ops->read(medium, page, ns);
}

/* Gives the time at which the cells have it. */
static u64 write_page(u64 page, u64 ns)
{
	medium->ops->write(medium, page, ns);
	return medium->idle_ns;
}

static const struct {
	const char *profile;
	u64 read_us, write_us;
} flashes[] = {
	{ "znand,media_transfer_ns=0", 3, 100 },
	{ "slc,media_transfer_ns=0", 25, 300 },
	{ "mlc,media_transfer_ns=0", 50, 800 },
	{ "tlc,media_transfer_ns=0,time_scale=3", 240, 3750 },
};

LOOP_TEST(flash_takes_its_published_times, 0, ARRAY_SIZE(flashes))
{
	use(flashes[_i].profile);
	ck_assert_uint_eq(read_page(0, 0), flashes[_i].read_us * US);
	ck_assert_uint_eq(write_page(1, 0), flashes[_i].write_us * US);
	ck_assert_uint_eq(read_page(1, 0), (flashes[_i].write_us + flashes[_i].read_us) * US);
}

TEST(dies_work_at_once_and_share_their_channel)
{
	use("slc,media_channels=2,media_ways=2,media_transfer_ns=1000");
	ck_assert_uint_eq(read_page(0, 0), 26 * US);
	ck_assert_uint_eq(read_page(1, 0), 26 * US);
	ck_assert_uint_eq(read_page(2, 0), 27 * US);
	ck_assert_uint_eq(read_page(4, 0), 52 * US);
}

TEST(ftl_never_loses_a_page)
{
	for (int round = 0; round < 50; round++) {
		const struct nvdc_ftl_shape shape =
			nvdc_ftl_shape(1 + random_bits(9), 16, 1 + random_below(30));
		void *tables = calloc(1, nvdc_ftl_tables_size(&shape));
		bool written[513] = { false };
		struct nvdc_ftl ftl;
		u32 valid = 0;

		nvdc_ftl_init(&ftl, &shape, tables);
		for (int i = 0; i < 5000; i++) {
			u32 page = random_below(shape.pages);

			written[page] = round % 2 || random_below(4);
			if (written[page])
				nvdc_ftl_write(&ftl, page);
			else
				nvdc_ftl_trim(&ftl, page);
		}
		for (u32 page = 0; page < shape.pages; page++) {
			u32 place = ftl.place_of[page];

			if (written[page] ? !place || ftl.page_at[place - 1] != page + 1 : place)
				ck_abort_msg("round %d: page %u is misplaced", round, page);
			valid += written[page];
		}
		for (u32 block = 0; block < shape.blocks; block++)
			valid -= ftl.blocks[block].valid;
		ck_assert_uint_eq(valid, 0);
		free(tables);
	}
}

#define ONE_FULL_DIE "slc,media_channels=1,media_ways=1,media_fill_percent=100,media_transfer_ns=0"

TEST(sequential_overwrites_copy_nothing_and_wear_evenly)
{
	u64 blocks = 0;

	use(ONE_FULL_DIE);
	for (u64 i = 0; i < 4 * PAGES; i++)
		write_page(i % PAGES, 0);
	ck_assert_uint_eq(medium->counts.gc_copies, 0);
	for (int erases = 0; erases < NVDC_BUCKETS; erases++)
		blocks += medium->wear[erases];
	ck_assert_uint_eq(medium->wear[3] + medium->wear[4], blocks);
}

/* With greedy collection and a share s to spare, the amplification nears (1 + s) / 2s. */
TEST(random_overwrites_amplify_as_theory_says_and_take_that_time)
{
	const u64 writes = 4 * PAGES;
	u64 start_ns;

	use(ONE_FULL_DIE ",flash_spare_percent=25");
	for (u64 i = 0; i < writes; i++)
		write_page(random_below(PAGES), 0);
	medium->counts = (struct nvdc_medium_counts){ 0 };
	start_ns = medium->idle_ns;
	for (u64 i = 0; i < writes; i++)
		write_page(random_below(PAGES), 0);

	ck_assert_double_eq_tol(1 + (double)medium->counts.gc_copies / writes, 2.5, 0.25);
	ck_assert_uint_eq((medium->idle_ns - start_ns) / US,
			  writes * 300 + medium->counts.gc_copies * 325 +
				  medium->counts.erases * 2000);
}

TEST(trimmed_pages_are_not_copied)
{
	use(ONE_FULL_DIE);
	nvdc_medium_trim(medium, 0, PAGES);
	for (u64 i = 0; i < PAGES; i++)
		write_page(i * 40503 % PAGES, 0);
	ck_assert_uint_gt(medium->counts.erases, 0);
	ck_assert_uint_eq(medium->counts.gc_copies, 0);
}

/* Two channels of 64 packages make a page one row on each. */
#define ROWS "pram,media_ways=64"

TEST(pram_read_skips_the_phases_that_its_buffers_have)
{
	const u64 pre_active = 8, activate = 80, transfer = 19 + 40;

	use(ROWS ",pram_row_buffers=1");
	ck_assert_uint_eq(read_page(0, 0), pre_active + activate + transfer);
	ck_assert_uint_eq(read_page(0, US), US + transfer);
	ck_assert_uint_eq(medium->counts.row_hits, 2);
	ck_assert_uint_eq(read_page(1, 2 * US), 2 * US + activate + transfer);
}

LOOP_TEST(pram_overwrite_takes_18_us_unless_erased_ahead, 0, 2)
{
	use(_i ? ROWS : ROWS ",pram_selective_erase=0");
	ck_assert_uint_eq(write_page(0, 0) / US, 10);
	ck_assert_uint_eq(write_page(0, 100 * US) / US, _i ? 110 : 118);
	ck_assert_uint_eq(medium->counts.overwrites, 1);
}

LOOP_TEST(interleaving_reads_one_partition_while_another_programs, 0, 2)
{
	use(_i ? ROWS : ROWS ",pram_interleave=0");
	write_page(0, 0);
	ck_assert_uint_eq(read_page(1, 0) / US, _i ? 0 : 10);
	ck_assert_uint_eq(read_page(16, 0) / US, 10);
}

TEST(media_past_the_limit_is_refused)
{
	const struct nvdc_timing flash = timing_of("tlc"), fixed = timing_of("poc");

	ck_assert_uint_gt(nvdc_medium_size(&flash, NVDC_MAX_MODELLED_PAGES, &why), 0);
	ck_assert_uint_eq(nvdc_medium_size(&flash, NVDC_MAX_MODELLED_PAGES + 1, &why), 0);
	ck_assert_ptr_nonnull(strstr(why.text, "at most 1T"));
	ck_assert_uint_gt(nvdc_medium_sparse_size(&flash, NVDC_MAX_PAGES, &why), 0);
	ck_assert_uint_gt(nvdc_medium_size(&fixed, NVDC_MAX_PAGES, &why), 0);
}

TEST(value_lies_in_its_bucket)
{
	for (int i = 0; i < 20000; i++) {
		u64 value = random_bits(64);
		unsigned int bucket = nvdc_bucket_of(value);

		if (bucket >= NVDC_BUCKETS || value < nvdc_bucket_start(bucket) ||
		    (bucket < NVDC_BUCKETS - 1 && value >= nvdc_bucket_start(bucket + 1)))
			ck_abort_msg("%lu went to bucket %u", value, bucket);
	}
}
