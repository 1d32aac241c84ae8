// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The pages that are made to fail, and those that a failing battery saves. */
#include "model/cache/charge.h"
#include "model/base/ranges.h"
#include "../random.h"

#define PAGES 64

static const char *const malformed[] = {
	"1-",
	"-1",
	"2-1",
	"1,",
	",1",
	"1 2",
	"1;2",
	"1-2-3",
	"x",
	"64",
	"0-64",
	"99999999999999999999",
	"0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16",
};

LOOP_TEST(malformed_list_is_refused, 0, ARRAY_SIZE(malformed))
{
	struct nvdc_complaint why = { "" };
	struct nvdc_ranges list;

	ck_assert_int_eq(nvdc_ranges_parse(&list, malformed[_i], PAGES, &why), -EINVAL);
	ck_assert_str_ne(why.text, "");
}

TEST(all_and_none_are_lists)
{
	struct nvdc_complaint why;
	struct nvdc_ranges list;

	ck_assert_int_eq(nvdc_ranges_parse(&list, "ALL\n", PAGES, &why), 0);
	ck_assert(nvdc_ranges_overlap(&list, 0, 1) && nvdc_ranges_overlap(&list, PAGES - 1, 1));
	ck_assert_int_eq(nvdc_ranges_parse(&list, "none", PAGES, &why), 0);
	ck_assert(!nvdc_ranges_overlap(&list, 0, PAGES));
	ck_assert_int_eq(nvdc_ranges_parse(&list, "\r\n", PAGES, &why), 0);
	ck_assert(!nvdc_ranges_overlap(&list, 0, PAGES));
}

static u64 bits_of(u64 first, u64 last)
{
	return (U64_MAX << first) & (U64_MAX >> (PAGES - 1 - last));
}

TEST(random_lists_match_a_bitmap)
{
	for (int round = 0; round < 5000; round++) {
		u64 bitmap = 0, first, last;
		struct nvdc_complaint why;
		struct nvdc_ranges list;
		char text[256] = "";

		for (int ranges = random_below(4) + 1; ranges--;) {
			first = random_below(PAGES);
			last = first + random_below(PAGES - first) / 4;
			bitmap |= bits_of(first, last);
			sprintf(text + strlen(text), "%lu - %#lx%s", first, last,
				ranges ? ", " : "\n");
		}
		ck_assert_int_eq(nvdc_ranges_parse(&list, text, PAGES, &why), 0);
		first = random_below(PAGES);
		last = first + random_below(PAGES - first) / 4;
		ck_assert_int_eq(nvdc_ranges_overlap(&list, first, last - first + 1),
				 !!(bitmap & bits_of(first, last)));
	}
}

LOOP_TEST(battery_saves_its_share, 0, 5)
{
	const struct nvdc_charge charge = { _i * 25, random_bits(64) };
	int saved = 0;

	for (u64 page = 0; page < 100000; page++)
		saved += nvdc_charge_saves(&charge, page);
	ck_assert_int_le(abs(saved - _i * 25000), _i % 4 ? 1000 : 0);
}
