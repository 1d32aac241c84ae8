// SPDX-License-Identifier: GPL-2.0
/*
 * The module's parameters. All are taken as text, because the kernel's own
 * parsers could not say what a value should have been.
 */
#include <linux/minmax.h>
#include <linux/moduleparam.h>
#include <linux/sizes.h>

#include "nvdc/base/config.h"
#include "nvdc/base/log.h"
#include "model/base/parse.h"

#define PARAMETER(name, meaning)                         \
	static char *name##_text;                        \
	module_param_named(name, name##_text, charp, 0); \
	MODULE_PARM_DESC(name, meaning)

PARAMETER(memmap_start, "start of the range reserved with memmap=size$start (required)");
PARAMETER(memmap_size, "size of that range (required)");
PARAMETER(cache_size, "bytes of cache slots, 2M or more (default: the rest of the range)");
PARAMETER(capacity, "size of /dev/nvdc0 (default: the media's own, else 8 times the cache)");
PARAMETER(backing, "file or block device that holds the media (default: RAM, lost at unload)");
PARAMETER(format, "1 overwrites a backing that holds something other than nvdc media");
PARAMETER(discard_region, "1 drops unsaved pages that the range holds for other media");
PARAMETER(durability, "where a flush puts data: battery (default) or media");
PARAMETER(power_cut, "cut the power after this many device commands (default: never)");
PARAMETER(power_cut_mode, "what a power cut stops: the device (default), or with panic the kernel");
PARAMETER(battery_percent,
	  "share of the dirty slots that is saved after a cut or crash (default: 100)");
PARAMETER(battery_seed, "picks those slots (default: 0)");
PARAMETER(profile, "timing profile, with changes as in ideal,cp_depth=4 (default: poc)");
PARAMETER(policy, "cache replacement: lrc (default), clock, lru or s3fifo");

static char *timing_texts[NVDC_SETTING_COUNT];

#define X(name, minimum, maximum, meaning)                                     \
	module_param_named(name, timing_texts[NVDC_SETTING_##name], charp, 0); \
	MODULE_PARM_DESC(name, meaning " (default: the profile's)");
NVDC_TIMING_SETTINGS(X)
#undef X

/* memremap_pages() works in units of this size. */
#define REGION_ALIGNMENT SZ_2M

static const char *const durability_names[] = {
	[NVDC_DURABILITY_BATTERY] = "battery",
	[NVDC_DURABILITY_MEDIA] = "media",
};

const char *nvdc_durability_name(enum nvdc_durability durability)
{
	return durability_names[durability];
}

static int parse_size(const char *name, const char *text, u64 unit, u64 *bytes)
{
	int err = nvdc_parse_size(text, bytes);

	if (err == -ERANGE)
		return nvdc_refuse(err, "%s does not fit in 64 bits; give a smaller value", name);
	if (err)
		return nvdc_refuse(err,
				   "%s=%.40s is not a size; write it like 256M, 4G or 0x10000000",
				   name, text);
	if (!IS_ALIGNED(*bytes, unit))
		return nvdc_refuse(-EINVAL, "%s=%.40s is misaligned; use a multiple of %lluK", name,
				   text, unit / SZ_1K);
	return 0;
}

static int parse_switch(const char *name, const char *text, bool *on)
{
	if (text && kstrtobool(text, on))
		return nvdc_refuse(-EINVAL, "%s=%.40s is not a switch; use 0 or 1", name, text);
	return 0;
}

static int parse_range(struct nvdc_config *config)
{
	int err;

	if (!memmap_start_text || !memmap_size_text)
		return nvdc_refuse(
			-EINVAL,
			"%s is missing; boot with memmap=SIZE$START and load with memmap_start=START memmap_size=SIZE",
			memmap_start_text ? "memmap_size" : "memmap_start");

	err = parse_size("memmap_start", memmap_start_text, REGION_ALIGNMENT, &config->memmap_start) ?:
		      parse_size("memmap_size", memmap_size_text, REGION_ALIGNMENT,
				 &config->memmap_size);
	if (err)
		return err;
	if (config->memmap_start + config->memmap_size < config->memmap_start)
		return nvdc_refuse(
			-ERANGE,
			"memmap_start plus memmap_size does not fit in 64 bits; give the range that memmap= reserves");
	return 0;
}

/* Only a backing store can lose what it was given, so only it needs the write buffer. */
static u32 buffer_pages(const struct nvdc_config *config)
{
	if (!config->backing)
		return 0;
	return clamp_t(u64, config->memmap_size / 32, SZ_256K, SZ_32M) / NVDC_PAGE_SIZE;
}

static int parse_cache_size(struct nvdc_config *config)
{
	u64 most = (u64)nvdc_layout_max_slots(config->memmap_size / NVDC_PAGE_SIZE,
					      buffer_pages(config)) *
		   NVDC_PAGE_SIZE;
	const u64 least = NVDC_MIN_SLOTS * NVDC_PAGE_SIZE;
	u64 bytes = most;

	if (most < least)
		return nvdc_refuse(
			-EINVAL,
			"memmap_size=%.40s has no room for the smallest cache; reserve 4M or more",
			memmap_size_text);

	if (cache_size_text) {
		int err = parse_size("cache_size", cache_size_text, NVDC_PAGE_SIZE, &bytes);

		if (err)
			return err;
	}
	if (bytes < least || bytes > most)
		return nvdc_refuse(
			-EINVAL,
			"cache_size=%.40s is too %s; use 2M to %lluK, the most that this memmap_size holds",
			cache_size_text, bytes < least ? "small" : "large", most / SZ_1K);

	config->layout = nvdc_layout_of(bytes / NVDC_PAGE_SIZE, buffer_pages(config));
	return 0;
}

static int parse_capacity(struct nvdc_config *config)
{
	u64 bytes;
	int err;

	if (!capacity_text)
		return 0;
	err = parse_size("capacity", capacity_text, NVDC_PAGE_SIZE, &bytes);
	if (err)
		return err;

	config->pages = bytes / NVDC_PAGE_SIZE;
	if (!config->pages || config->pages > NVDC_MAX_PAGES)
		return nvdc_refuse(-EINVAL, "capacity=%.40s is out of range; use 4K to %lluT",
				   capacity_text, NVDC_MAX_PAGES * NVDC_PAGE_SIZE >> 40);
	return 0;
}

static int parse_media(struct nvdc_config *config)
{
	config->backing = backing_text;
	if (backing_text && !*backing_text)
		return nvdc_refuse(
			-EINVAL,
			"backing is empty; name a file or a block device, or leave it out");

	if (durability_text && nvdc_name_matches(durability_text, "media"))
		config->durability = NVDC_DURABILITY_MEDIA;
	else if (durability_text && !nvdc_name_matches(durability_text, "battery"))
		return nvdc_refuse(-EINVAL,
				   "durability=%.40s is unknown; use one of: battery media",
				   durability_text);
	if (config->durability == NVDC_DURABILITY_MEDIA && !config->backing)
		return nvdc_refuse(
			-EINVAL,
			"durability=media cannot hold with media in RAM; add backing=FILE");

	return parse_switch("format", format_text, &config->format) ?:
		       parse_switch("discard_region", discard_region_text, &config->discard_region);
}

int nvdc_config_parse_number(const char *name, const char *text, u64 maximum, u64 *number)
{
	u64 value;

	if (nvdc_parse_number(text, &value) || value > maximum)
		return nvdc_refuse(-EINVAL, "%s must be a whole number from 0 to %llu", name,
				   maximum);
	WRITE_ONCE(*number, value);
	return 0;
}

int nvdc_config_check_cut(const struct nvdc_config *config)
{
	if (!config->backing)
		return nvdc_refuse(
			-EINVAL,
			"power_cut would lose media that is in RAM; load with backing=FILE");
	return 0;
}

int nvdc_config_parse_cut(const struct nvdc_config *config, const char *text, u64 *commands)
{
	if (nvdc_name_matches(text, "never"))
		return 0;
	if (nvdc_parse_number(text, commands) || !*commands || *commands > S64_MAX)
		return nvdc_refuse(
			-EINVAL,
			"power_cut takes a number of commands from 1, or never; in sysfs also now");
	return nvdc_config_check_cut(config);
}

int nvdc_config_parse_cut_mode(const char *text, bool *panics)
{
	bool panic = nvdc_name_matches(text, "panic");

	if (!panic && !nvdc_name_matches(text, "device"))
		return nvdc_refuse(-EINVAL, "power_cut_mode is unknown; use one of: device panic");
	WRITE_ONCE(*panics, panic);
	return 0;
}

static int parse_power(struct nvdc_config *config)
{
	return nvdc_config_parse_cut(config, power_cut_text ?: "never", &config->cut_after) ?:
	       nvdc_config_parse_cut_mode(power_cut_mode_text ?: "device", &config->cut_panics) ?:
	       nvdc_config_parse_number("battery_percent", battery_percent_text ?: "100", 100, &config->charge.percent) ?:
	       nvdc_config_parse_number("battery_seed", battery_seed_text ?: "0", U64_MAX, &config->charge.seed);
}

static int parse_model(struct nvdc_config *config, struct nvdc_complaint *why)
{
	enum nvdc_setting_id id;

	config->policy = nvdc_policy_find(policy_text ?: "lrc", why);
	if (!config->policy)
		return -EINVAL;
	config->profile = nvdc_profile_parse(profile_text ?: "poc", &config->timing, why);
	if (!config->profile)
		return -EINVAL;

	for (id = 0; id < NVDC_SETTING_COUNT; id++)
		if (timing_texts[id] && nvdc_timing_set(&config->timing, id, timing_texts[id], why))
			return -EINVAL;
	return nvdc_timing_check(&config->timing, why);
}

int nvdc_config_parse(struct nvdc_config *config)
{
	struct nvdc_complaint why;
	int err;

	err = parse_range(config)	       ?:
		      parse_media(config)      ?:
		      parse_cache_size(config) ?:
		      parse_capacity(config)   ?:
						 parse_power(config);
	if (err)
		return err;

	err = parse_model(config, &why);
	return err ? nvdc_refuse(err, "%s", why.text) : 0;
}
