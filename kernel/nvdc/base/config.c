// SPDX-License-Identifier: GPL-2.0
/*
 * Parses a device's parameters.
 */
#include <linux/minmax.h>
#include <linux/nodemask.h>

#include "model/base/parse.h"
#include "nvdc/base/config.h"
#include "nvdc/base/log.h"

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

static int parse_range(struct nvdc_config *config, const struct nvdc_parameters *given)
{
	int err;

	config->borrows = !given->memmap_start && !given->memmap_size;
	if (config->borrows && given->cache_size)
		return 0;
	if (!given->memmap_start || !given->memmap_size)
		return nvdc_refuse(
			-EINVAL,
			"%s is missing; boot with memmap=SIZE$START and give memmap_start=START memmap_size=SIZE, or give cache_size=1G alone to borrow RAM",
			given->memmap_start ? "memmap_size" : "memmap_start");

	err = parse_size("memmap_start", given->memmap_start, NVDC_REGION_ALIGNMENT, &config->memmap_start) ?:
		      parse_size("memmap_size", given->memmap_size, NVDC_REGION_ALIGNMENT,
				 &config->memmap_size);
	if (err)
		return err;
	if (config->memmap_start + config->memmap_size < config->memmap_start)
		return nvdc_refuse(
			-ERANGE,
			"memmap_start plus memmap_size does not fit in 64 bits; give the range that memmap= reserves");
	return 0;
}

static int parse_node(struct nvdc_config *config, const struct nvdc_parameters *given)
{
	u64 node;
	int err;

	config->node = NUMA_NO_NODE;
	if (!given->node)
		return 0;
	err = nvdc_config_parse_number("node", given->node, nr_node_ids - 1, &node);
	if (!err)
		config->node = node;
	return err;
}

/* Only a backing store can lose what it was given, so only it needs the write buffer. */
static u32 buffer_pages(const struct nvdc_config *config, u64 region_size)
{
	if (!config->backing)
		return 0;
	return clamp_t(u64, region_size / 32, SZ_256K, SZ_32M) / NVDC_PAGE_SIZE;
}

static int parse_borrowed_size(struct nvdc_config *config, const struct nvdc_parameters *given)
{
	const u64 most = (u64)NVDC_MAX_SLOTS * NVDC_PAGE_SIZE;
	u64 bytes;
	int err = parse_size("cache_size", given->cache_size, NVDC_PAGE_SIZE, &bytes);

	if (err)
		return err;
	if (bytes < NVDC_MIN_SLOTS * NVDC_PAGE_SIZE || bytes > most)
		return nvdc_refuse(-EINVAL, "cache_size=%.40s is too %s; use 2M to %lluG",
				   given->cache_size, bytes > most ? "large" : "small",
				   most / SZ_1G);
	config->layout = nvdc_layout_of(bytes / NVDC_PAGE_SIZE, buffer_pages(config, bytes));
	return 0;
}

static int parse_cache_size(struct nvdc_config *config, const struct nvdc_parameters *given)
{
	const u32 buffer = buffer_pages(config, config->memmap_size);
	const u64 most = (u64)nvdc_layout_max_slots(config->memmap_size / NVDC_PAGE_SIZE, buffer) *
			 NVDC_PAGE_SIZE;
	const u64 least = NVDC_MIN_SLOTS * NVDC_PAGE_SIZE;
	u64 bytes = most;

	if (config->borrows)
		return parse_borrowed_size(config, given);
	if (most < least)
		return nvdc_refuse(
			-EINVAL,
			"memmap_size=%.40s has no room for the smallest cache; reserve 4M or more",
			given->memmap_size);

	if (given->cache_size) {
		int err = parse_size("cache_size", given->cache_size, NVDC_PAGE_SIZE, &bytes);

		if (err)
			return err;
	}
	if (bytes < least || bytes > most)
		return nvdc_refuse(
			-EINVAL,
			"cache_size=%.40s is too %s; use 2M to %lluK, the most that this memmap_size holds",
			given->cache_size, bytes < least ? "small" : "large", most / SZ_1K);

	config->layout = nvdc_layout_of(bytes / NVDC_PAGE_SIZE, buffer);
	return 0;
}

static int parse_capacity(struct nvdc_config *config, const struct nvdc_parameters *given)
{
	u64 bytes;
	int err;

	if (!given->capacity)
		return 0;
	err = parse_size("capacity", given->capacity, NVDC_PAGE_SIZE, &bytes);
	if (err)
		return err;

	config->pages = bytes / NVDC_PAGE_SIZE;
	if (!config->pages || config->pages > NVDC_MAX_PAGES)
		return nvdc_refuse(-EINVAL, "capacity=%.40s is out of range; use 4K to %lluT",
				   given->capacity, NVDC_MAX_PAGES * NVDC_PAGE_SIZE >> 40);
	return 0;
}

static int parse_media(struct nvdc_config *config, const struct nvdc_parameters *given)
{
	config->backing = given->backing;
	if (given->backing && !*given->backing)
		return nvdc_refuse(
			-EINVAL,
			"backing is empty; name a file or a block device, or leave it out");

	/* Borrowed RAM does not outlast a reset, so it is no battery. */
	if (given->durability ? nvdc_name_matches(given->durability, "media") :
				config->borrows && config->backing)
		config->durability = NVDC_DURABILITY_MEDIA;
	else if (given->durability && !nvdc_name_matches(given->durability, "battery"))
		return nvdc_refuse(-EINVAL,
				   "durability=%.40s is unknown; use one of: battery media",
				   given->durability);
	if (config->durability == NVDC_DURABILITY_MEDIA && !config->backing)
		return nvdc_refuse(
			-EINVAL,
			"durability=media cannot hold with media in RAM; add backing=FILE");

	return parse_switch("format", given->format, &config->format) ?:
		       parse_switch("discard_region", given->discard_region,
				    &config->discard_region);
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

static int parse_power(struct nvdc_config *config, const struct nvdc_parameters *given)
{
	return nvdc_config_parse_cut(config, given->power_cut ?: "never", &config->cut_after) ?:
	       nvdc_config_parse_cut_mode(given->power_cut_mode ?: "device", &config->cut_panics) ?:
	       nvdc_config_parse_number("battery_percent", given->battery_percent ?: "100", 100, &config->charge.percent) ?:
	       nvdc_config_parse_number("battery_seed", given->battery_seed ?: "0", U64_MAX, &config->charge.seed);
}

static int parse_model(struct nvdc_config *config, const struct nvdc_parameters *given,
		       struct nvdc_complaint *why)
{
	enum nvdc_setting_id id;

	config->policy = nvdc_policy_find(given->policy ?: "lrc", why);
	if (!config->policy)
		return -EINVAL;
	config->profile = nvdc_profile_parse(given->profile ?: "poc", &config->timing, why);
	if (!config->profile)
		return -EINVAL;

	for (id = 0; id < NVDC_SETTING_COUNT; id++)
		if (given->timing[id] &&
		    nvdc_timing_set(&config->timing, id, given->timing[id], why))
			return -EINVAL;
	return nvdc_timing_check(&config->timing, why);
}

int nvdc_config_parse(struct nvdc_config *config, unsigned int number,
		      const struct nvdc_parameters *given)
{
	struct nvdc_complaint why;
	int err;

	config->number = number;
	scnprintf(config->name, sizeof(config->name), "nvdc%u", number);
	if (number)
		scnprintf(config->speaker, sizeof(config->speaker), "%s: ", config->name);

	err = parse_range(config, given)	      ?:
		      parse_node(config, given)	      ?:
		      parse_media(config, given)      ?:
		      parse_cache_size(config, given) ?:
		      parse_capacity(config, given)   ?:
							parse_power(config, given);
	if (err)
		return err;

	err = parse_model(config, given, &why);
	return err ? nvdc_refuse(err, "%s", why.text) : 0;
}
