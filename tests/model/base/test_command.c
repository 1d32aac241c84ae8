// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The command and status words. */
#include "model/base/command.h"
#include "../random.h"

TEST(fields_are_where_the_header_says)
{
	const struct nvdc_command small = { NVDC_WRITEBACK, .slot = 1, .page = 5 };
	const struct nvdc_command large = { NVDC_FLUSH, NVDC_MAX_SLOTS - 1, NVDC_MAX_PAGES - 1 };

	ck_assert_uint_eq(nvdc_command_encode(&small, false), 0x1000000200000005);
	ck_assert_uint_eq(nvdc_command_encode(&small, true), 0x9000000200000005);
	ck_assert_uint_eq(nvdc_command_encode(&large, false), 0x27ffffffffffffff);
}

TEST(random_commands_come_back)
{
	for (int i = 0; i < 20000; i++) {
		struct nvdc_command sent = { .opcode = NVDC_CACHEFILL + i % 4 }, got;
		bool phase = random_below(2);
		u64 word;

		sent.slot = random_bits(NVDC_SLOT_BITS);
		sent.page = random_bits(NVDC_PAGE_BITS);
		word = nvdc_command_encode(&sent, phase);
		got = nvdc_command_decode(word);
		ck_assert_msg(got.opcode == sent.opcode && got.slot == sent.slot &&
				      got.page == sent.page && nvdc_word_phase(word) == phase,
			      "word %#lx", word);
	}
}

TEST(every_errno_comes_back_in_either_phase)
{
	for (int error = 0; error > -4096; error--) {
		for (int phase = 0; phase < 2; phase++) {
			u64 word = nvdc_status_encode(error, -4095 - error, phase);

			ck_assert_int_eq(nvdc_status_error(word), error);
			ck_assert_int_eq(nvdc_status_merged_error(word), -4095 - error);
			ck_assert_int_eq(nvdc_word_phase(word), phase);
		}
	}
}
