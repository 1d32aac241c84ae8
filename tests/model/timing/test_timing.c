// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The profiles, and the rules for timing settings. */
#include "../media.h"
#include "model/controller/pace.h"

#define assert_complaint(part) ck_assert_msg(strstr(why.text, part), "it said: %s", why.text)

static int set(struct nvdc_timing *timing, enum nvdc_setting_id id, u64 value)
{
	char text[32];

	if (id == NVDC_SETTING_media && value <= NVDC_MEDIUM_PRAM)
		return nvdc_timing_set(
			timing, id,
			nvdc_timing_show(&(struct nvdc_timing){ .media = value }, id).text, &why);
	snprintf(text, sizeof(text), "%lu\n", value);
	return nvdc_timing_set(timing, id, text, &why);
}

TEST(profiles_obey_the_rules)
{
	for (const struct nvdc_profile *profile = nvdc_profiles; profile->name; profile++) {
		struct nvdc_timing timing = timing_of(profile->name);

		for (int id = 0; id < NVDC_SETTING_COUNT; id++)
			ck_assert_int_eq(nvdc_timing_set(&timing, id,
							 nvdc_timing_show(&timing, id).text, &why),
					 0);
		ck_assert_mem_eq(&timing, &profile->timing, sizeof(timing));
		ck_assert_int_eq(nvdc_timing_check(&timing, &why), 0);
	}
}

TEST(profile_takes_changes_in_any_letter_case)
{
	struct nvdc_timing wanted = timing_of("ideal"),
			   got = timing_of("IDEAL, Cp_Depth = 4,media=PRAM\r\n");

	wanted.cp_depth = 4;
	wanted.media = NVDC_MEDIUM_PRAM;
	ck_assert_mem_eq(&got, &wanted, sizeof(got));
}

static const char *const bad_changes[][2] = {
	{ "ideal,", "is not NAME=VALUE" },
	{ "ideal,cp_depth", "'cp_depth' is not NAME=VALUE" },
	{ "ideal,depth=4", "'depth' is not a setting" },
	{ "ideal,cp_depth=", "cp_depth must be a whole number from 1 to 64" },
	{ "ideal,media=tape", "media=tape is unknown; use one of: fixed flash pram" },
};

LOOP_TEST(bad_change_is_named, 0, ARRAY_SIZE(bad_changes))
{
	struct nvdc_timing timing;

	ck_assert_ptr_null(nvdc_profile_parse(bad_changes[_i][0], &timing, &why));
	assert_complaint(bad_changes[_i][1]);
}

TEST(faster_refresh_costs_the_host_what_the_paper_saw)
{
	const char *const profiles[] = { "none", "ideal,trefi_ns=15600", "ideal",
					 "ideal,trefi_ns=3900", "ideal,trefi_ns=1950" };
	const u32 losses[] = { 0, 0, 0, 78, 166 };

	for (size_t i = 0; i < ARRAY_SIZE(profiles); i++) {
		const struct nvdc_timing timing = timing_of(profiles[i]);

		ck_assert_uint_eq(nvdc_timing_host_loss(&timing), losses[i]);
	}
}

TEST(time_scale_that_is_advised_would_do)
{
	for (int i = 0; i < 1000; i++) {
		const u64 modelled_ns = 1000 + random_bits(20), late_ns = random_bits(20),
			  scale = 1 + random_bits(4);
		struct nvdc_pace before = { 0 }, after = { 0 };
		u64 advice = 0, told = 0;

		for (int command = 0; command < 2 * NVDC_PACE_COMMANDS; command++) {
			u64 word = nvdc_pace_note(&before, modelled_ns * scale, late_ns, scale);

			told += word != 0;
			advice += word;
		}
		ck_assert_uint_eq(told, late_ns * 100 > modelled_ns * scale * NVDC_LATE_PERCENT);
		for (int command = 0; advice && command < NVDC_PACE_COMMANDS; command++)
			if (nvdc_pace_note(&after, modelled_ns * advice, late_ns, advice))
				ck_abort_msg("time_scale=%lu is still too small", advice);
	}
}

TEST(unknown_profile_gets_one_line_with_the_choices)
{
	char long_name[1000] = "";

	ck_assert_ptr_null(nvdc_profile_find("fast\r\n", &why));
	assert_complaint("profile=fast is unknown; use one of: poc ideal none");
	memset(long_name, 'x', sizeof(long_name) - 1);
	ck_assert_ptr_null(nvdc_profile_find(long_name, &why));
	assert_complaint("poc ideal none");
}

LOOP_TEST(setting_keeps_to_its_range_and_its_field, 0, ARRAY_SIZE(nvdc_settings))
{
	const struct nvdc_setting *setting = &nvdc_settings[_i];
	const struct nvdc_timing before = timing_of("none");
	struct nvdc_timing timing = before;

	ck_assert_int_eq(nvdc_timing_set(&timing, _i, "1ms", &why), -EINVAL);
	ck_assert_int_eq(set(&timing, _i, setting->minimum - 1), -EINVAL);
	ck_assert_int_eq(set(&timing, _i, setting->maximum + 1), -EINVAL);
	assert_complaint(setting->name);
	ck_assert_mem_eq(&timing, &before, sizeof(timing));

	ck_assert_int_eq(set(&timing, _i, setting->minimum), 0);
	ck_assert_int_eq(set(&timing, _i, setting->maximum), 0);
	for (int id = 0; id < NVDC_SETTING_COUNT; id++)
		ck_assert_uint_eq(nvdc_timing_get(&timing, id),
				  id == _i ? setting->maximum : nvdc_timing_get(&before, id));
}

TEST(trfc_stays_below_trefi)
{
	struct nvdc_timing timing = timing_of("ideal");

	timing.trfc_ns = timing.trefi_ns - 1;
	ck_assert_int_eq(nvdc_timing_check(&timing, &why), 0);
	timing.trfc_ns++;
	ck_assert_int_eq(nvdc_timing_check(&timing, &why), -EINVAL);
	assert_complaint("trfc_ns (7800) must be below trefi_ns (7800)");
	ck_assert_int_eq(set(&timing, NVDC_SETTING_trefi_ns, 0), -EINVAL);
	assert_complaint("profile=none");
}

TEST(delay_without_windows_is_refused)
{
	struct nvdc_timing timing = timing_of("none");

	timing.media_write_ns = 1;
	ck_assert_int_eq(nvdc_timing_check(&timing, &why), -EINVAL);
	assert_complaint("media_write_ns has no effect");
}

static const enum nvdc_setting_id delays[] = {
	NVDC_SETTING_trefi_ns,	     NVDC_SETTING_firmware_ns,	  NVDC_SETTING_media_read_ns,
	NVDC_SETTING_media_write_ns, NVDC_SETTING_media_erase_ns, NVDC_SETTING_media_transfer_ns,
};

LOOP_TEST(scaled_delay_ends_at_one_second, 0, ARRAY_SIZE(delays))
{
	struct nvdc_timing timing = timing_of("ideal");

	timing.time_scale = 1000;
	ck_assert_int_eq(set(&timing, delays[_i], 1000000), 0);
	ck_assert_int_eq(nvdc_timing_check(&timing, &why), 0);
	ck_assert_int_eq(set(&timing, delays[_i], 1000001), 0);
	ck_assert_int_eq(nvdc_timing_check(&timing, &why), -EINVAL);
	assert_complaint(nvdc_settings[delays[_i]].name);
}
