// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The region's layout and its slot map, both of which outlive the module. */
#include "model/cache/layout.h"
#include "../random.h"

TEST(stored_layout_stays_as_it_is)
{
	struct nvdc_layout layout = nvdc_layout_of(513, 129);

	ck_assert_uint_eq(layout.buffer_index, 4);
	ck_assert_uint_eq(layout.buffer, 6);
	ck_assert_uint_eq(layout.first_slot, 135);
	ck_assert_uint_eq(layout.end, 648);
	ck_assert_uint_eq(nvdc_layout_of(512, 0).first_slot, 3);
}

TEST(parts_have_room_and_do_not_overlap)
{
	for (int i = 0; i < 10000; i++) {
		u64 slots = 1 + random_bits(NVDC_SLOT_BITS), buffer = random_bits(14);
		struct nvdc_layout layout = nvdc_layout_of(slots, buffer);

		ck_assert_uint_ge(layout.buffer_index * NVDC_PAGE_SIZE,
				  NVDC_MAP_PAGE * NVDC_PAGE_SIZE + slots * sizeof(u64));
		ck_assert_uint_ge(layout.buffer * NVDC_PAGE_SIZE,
				  layout.buffer_index * NVDC_PAGE_SIZE +
					  buffer * NVDC_BUFFER_RECORD_SIZE);
		ck_assert_uint_ge(layout.first_slot, layout.buffer + buffer);
		ck_assert_uint_eq(layout.end, layout.first_slot + slots);
	}
}

static void check_max_slots(u64 region, u32 buffer)
{
	u32 slots = nvdc_layout_max_slots(region, buffer);

	ck_assert_uint_le(slots, NVDC_MAX_SLOTS);
	ck_assert_msg(!slots || nvdc_layout_of(slots, buffer).end <= region,
		      "%u slots overrun %lu pages", slots, region);
	ck_assert_msg(slots == NVDC_MAX_SLOTS || nvdc_layout_of(slots + 1, buffer).end > region,
		      "%lu pages hold more than %u slots", region, slots);
}

TEST(max_slots_is_the_most_that_fit)
{
	for (u64 region = 0; region < 2000; region++)
		check_max_slots(region, 64);
	for (int i = 0; i < 10000; i++) {
		u64 region = random_bits(52);

		check_max_slots(region, random_bits(14));
	}
}

TEST(stored_entries_stay_as_they_are)
{
	ck_assert_uint_eq(nvdc_map_encode(7, 9, NVDC_SLOT_EMPTY), 0);
	ck_assert_uint_eq(nvdc_map_encode(0, 0, NVDC_SLOT_CLEAN), 0x67f4a7c000000000);
	ck_assert_uint_eq(nvdc_map_encode(511, 0x123456789, NVDC_SLOT_DIRTY), 0xa242f03923456789);
}

TEST(entry_comes_back_only_whole_and_in_its_place)
{
	for (int i = 0; i < 2000; i++) {
		enum nvdc_slot_state state = i % 2 ? NVDC_SLOT_CLEAN : NVDC_SLOT_DIRTY;
		u32 slot = random_bits(NVDC_SLOT_BITS);
		u64 page = random_bits(NVDC_PAGE_BITS), found;
		u64 entry = nvdc_map_encode(slot, page, state);

		ck_assert_int_eq(nvdc_map_decode(slot, entry, &found), state);
		ck_assert_uint_eq(found, page);
		ck_assert_int_eq(nvdc_map_decode(slot ^ 1 << i % NVDC_SLOT_BITS, entry, &found),
				 NVDC_SLOT_DAMAGED);
		for (int bit = 0; bit < 64; bit++)
			if (nvdc_map_decode(slot, entry ^ 1ull << bit, &found) != NVDC_SLOT_DAMAGED)
				ck_abort_msg("%#lx passes with bit %d flipped", entry, bit);
	}
}

/* What RAM may hold after the power was off. */
TEST(only_zero_is_empty_and_noise_is_damage)
{
	u64 page;

	ck_assert_int_eq(nvdc_map_decode(3, 0, &page), NVDC_SLOT_EMPTY);
	ck_assert_int_eq(nvdc_map_decode(3, U64_MAX, &page), NVDC_SLOT_DAMAGED);
	for (int i = 0; i < 10000; i++)
		ck_assert_int_eq(nvdc_map_decode(i, random_bits(64) | 1, &page), NVDC_SLOT_DAMAGED);
}
