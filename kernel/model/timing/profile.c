// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The built-in profiles, and those that users make from them.
 */
#include "model/base/parse.h"
#include "model/timing/profile.h"

#define MAX_PART 80

#define GEOMETRY(channels, ways)                                                              \
	.trfc_ns = 1250, .time_scale = 1, .dirty_percent = 100, .media_channels = (channels), \
	.media_ways = (ways), .flash_block_pages = 256, .flash_spare_percent = 7,             \
	.pram_partitions = 16, .pram_row_buffers = 4
#define COMMON GEOMETRY(2, 16)
#define ONE_AT_A_TIME COMMON, .cp_depth = 1, .window_pages = 1
#define WINDOWS ONE_AT_A_TIME, .trefi_ns = 7800
#define FLASH(read_us, write_us, erase_us)                                        \
	.media = NVDC_MEDIUM_FLASH, .media_read_ns = 1000 * (read_us),            \
	.media_write_ns = 1000 * (write_us), .media_erase_ns = 1000 * (erase_us), \
	.media_transfer_ns = 4096
#define Z_NAND FLASH(3, 100, 2000)

const struct nvdc_profile nvdc_profiles[] = {
	/* firmware_ns is fitted to the prototype's 69.8 us for an uncached access. */
	{ "poc",
	  "the paper's FPGA prototype",
	  { WINDOWS, .firmware_ns = 12000, .media_read_ns = 3000, .writeback_clean = 1 } },
	{ "ideal", "refresh windows only; the media costs nothing", { WINDOWS } },
	{ "none", "no delays", { ONE_AT_A_TIME } },
	{ "asic",
	  "the paper's five improvements, with Z-NAND",
	  { COMMON, Z_NAND, .trefi_ns = 7800, .cp_depth = 16, .window_pages = 2,
	    .merge_commands = 1 } },
	{ "znand", "ideal, with Z-NAND", { WINDOWS, Z_NAND } },
	{ "slc", "ideal, with SLC flash", { WINDOWS, FLASH(25, 300, 2000) } },
	{ "mlc", "ideal, with MLC flash", { WINDOWS, FLASH(50, 800, 3500) } },
	{ "tlc", "ideal, with TLC flash", { WINDOWS, FLASH(80, 1250, 2274) } },
	{ "pram",
	  "ideal, with PRAM and both of its schedulers",
	  { WINDOWS, .media = NVDC_MEDIUM_PRAM, .media_read_ns = 80, .media_write_ns = 10000,
	    .media_erase_ns = 8000, .media_transfer_ns = 40, .pram_interleave = 1,
	    .pram_selective_erase = 1 } },
	{ "cxl-ssd",
	  "a CXL SSD: no refresh windows, and the Cylon emulator's flash",
	  { GEOMETRY(8, 8), .cp_depth = 64, .window_pages = 1, .media = NVDC_MEDIUM_FLASH,
	    .media_read_ns = 40000, .media_write_ns = 200000, .media_erase_ns = 2000000 } },
	{ .name = NULL },
};

const struct nvdc_profile *nvdc_profile_find(const char *name, struct nvdc_complaint *why)
{
	const struct nvdc_profile *profile;

	nvdc_complain_unknown(why, "profile", name);
	for (profile = nvdc_profiles; profile->name; profile++) {
		if (nvdc_name_matches(name, profile->name))
			return profile;
		nvdc_complaint_offer(why, profile->name);
	}
	return NULL;
}

/* Copies *@text up to one of @ends, and moves it there. Fails if the part is cut short. */
static bool take_part(const char **text, const char *ends, char part[MAX_PART])
{
	size_t length = strcspn(*text, ends), kept = min_t(size_t, length, MAX_PART - 1);

	memcpy(part, *text, kept);
	part[kept] = '\0';
	*text += length;
	return kept == length;
}

int nvdc_profile_assign(struct nvdc_timing *timing, const char *text, struct nvdc_complaint *why)
{
	enum nvdc_setting_id id;
	char name[MAX_PART];

	id = take_part(&text, "=\r\n", name) ? nvdc_setting_find(name) : NVDC_SETTING_COUNT;
	if (*text != '=')
		return nvdc_complain(why, "'%.40s' is not NAME=VALUE", name);
	if (id == NVDC_SETTING_COUNT)
		return nvdc_complain(
			why, "'%.40s' is not a setting; nvdcctl profiles poc lists them", name);
	return nvdc_timing_set(timing, id, text + 1, why);
}

const struct nvdc_profile *nvdc_profile_parse(const char *text, struct nvdc_timing *timing,
					      struct nvdc_complaint *why)
{
	const struct nvdc_profile *profile;
	char part[MAX_PART];
	int err = 0;

	take_part(&text, ",", part);
	profile = nvdc_profile_find(part, why);
	if (!profile)
		return NULL;

	*timing = profile->timing;
	while (!err && *text++)
		err = take_part(&text, ",", part) ?
			      nvdc_profile_assign(timing, part, why) :
			      nvdc_complain(why, "profile has a part over %d bytes", MAX_PART - 1);
	return err ? NULL : profile;
}
