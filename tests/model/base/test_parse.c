// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Numbers, sizes and names, as users type them. */
#include "model/base/parse.h"
#include "../random.h"

static const struct {
	const char *text;
	u64 bytes;
} sizes[] = {
	{ "0", 0 },
	{ "010", 10 },
	{ "4k", 4096 },
	{ "256M", 256 << 20 },
	{ "4G\n", 4ull << 30 },
	{ " \t2t\r\n", 2ull << 40 },
	{ "0X1fK", 31 << 10 },
	{ "0x100000000", 1ull << 32 },
	{ "16777215T", 16777215ull << 40 },
	{ "18446744073709551615", U64_MAX },
	{ "0x0ffffffffffffffff", U64_MAX },
};

LOOP_TEST(size_is_read, 0, ARRAY_SIZE(sizes))
{
	u64 bytes;

	ck_assert_int_eq(nvdc_parse_size(sizes[_i].text, &bytes), 0);
	ck_assert_uint_eq(bytes, sizes[_i].bytes);
}

static const char *const malformed[] = {
	"",	 "\n",	"K",   "-1", "0x",  "0xg", "1.5G",
	"1,000", "1 2", "1KK", "1P", "1e3", "12f", "1\xff",
};

LOOP_TEST(malformed_text_is_refused, 0, ARRAY_SIZE(malformed))
{
	u64 value;

	ck_assert_int_eq(nvdc_parse_size(malformed[_i], &value), -EINVAL);
	ck_assert_int_eq(nvdc_parse_number(malformed[_i], &value), -EINVAL);
}

TEST(number_takes_no_suffix_and_ends_at_64_bits)
{
	u64 value;

	ck_assert_int_eq(nvdc_parse_number("8K", &value), -EINVAL);
	ck_assert_int_eq(nvdc_parse_number("18446744073709551616", &value), -ERANGE);
	ck_assert_int_eq(nvdc_parse_number("0x10000000000000000", &value), -ERANGE);
}

TEST(random_sizes_match_wide_arithmetic)
{
	for (int i = 0; i < 20000; i++) {
		u64 number = random_bits(64), bytes;
		unsigned int power = random_below(5);
		unsigned __int128 wide = (unsigned __int128)number << 10 * power;
		char suffix = (random_below(2) ? " kmgt" : "\nKMGT")[power], text[32];
		int err;

		snprintf(text, sizeof(text), i % 2 ? "%lu%c" : "%#lx%c", number, suffix);
		err = nvdc_parse_size(text, &bytes);
		ck_assert_msg(wide > U64_MAX ? err == -ERANGE : !err && bytes == wide, "%s", text);
	}
}

/* Each text has an allocation of its own size, so that ASan sees a read past its end. */
TEST(random_text_is_a_number_only_if_libc_agrees)
{
	static const char alphabet[] = "00119afxXk \n-.\x80";
	unsigned int accepted = 0;

	for (int i = 0; i < 20000; i++) {
		size_t length = random_below(6);
		char *text = calloc(length + 1, 1), *end;
		u64 value;

		ck_assert_ptr_nonnull(text);
		while (length--)
			text[length] = alphabet[random_below(sizeof(alphabet) - 1)];
		nvdc_parse_size(text, &value);
		ck_assert(!nvdc_name_matches(text, "lrc"));
		if (!nvdc_parse_number(text, &value)) {
			ck_assert_uint_eq(value,
					  strtoull(text, &end, strpbrk(text, "xX") ? 16 : 10));
			ck_assert_uint_eq(strspn(end, " \n"), strlen(end));
			accepted++;
		}
		free(text);
	}
	ck_assert_uint_gt(accepted, 1000);
}

TEST(name_matches_whole_in_any_case)
{
	ck_assert(nvdc_name_matches("ideal", "ideal"));
	ck_assert(nvdc_name_matches(" IdeaL\r\n", "ideal"));
	ck_assert(!nvdc_name_matches("idea", "ideal"));
	ck_assert(!nvdc_name_matches("ideals", "ideal"));
	ck_assert(!nvdc_name_matches("ideal x", "ideal"));
	ck_assert(!nvdc_name_matches("", "ideal"));
}
