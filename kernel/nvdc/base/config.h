/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The module's parameters, parsed and checked against each other.
 */
#ifndef NVDC_CONFIG_H
#define NVDC_CONFIG_H

#include "model/cache/charge.h"
#include "model/cache/layout.h"
#include "model/cache/policy.h"
#include "model/timing/profile.h"

enum nvdc_durability {
	NVDC_DURABILITY_BATTERY,
	NVDC_DURABILITY_MEDIA,
};

struct nvdc_config {
	u64 memmap_start;
	u64 memmap_size;
	struct nvdc_layout layout;
	u64 pages; /* the capacity that was asked for, or 0 */
	const char *backing; /* or NULL */
	bool format;
	bool discard_region;
	enum nvdc_durability durability;
	struct nvdc_charge charge;
	u64 cut_after; /* these two at load; the power switch has the current ones */
	bool cut_panics;
	const struct nvdc_policy *policy;
	const struct nvdc_profile *profile;
	struct nvdc_timing timing; /* at load; the controller has the current one */
};

/* Logs the first thing that is wrong. */
int nvdc_config_parse(struct nvdc_config *config);

/* For the parameters that are sysfs files too. These log why not, and then change nothing. */
int nvdc_config_parse_number(const char *name, const char *text, u64 maximum, u64 *number);
int nvdc_config_parse_cut(const struct nvdc_config *config, const char *text, u64 *commands);
int nvdc_config_parse_cut_mode(const char *text, bool *panics);
int nvdc_config_check_cut(const struct nvdc_config *config);

const char *nvdc_durability_name(enum nvdc_durability durability);

/* The capacity of media that has none of its own yet. */
static inline u64 nvdc_config_new_pages(const struct nvdc_config *config)
{
	return config->pages ?: 8ull * config->layout.slots;
}

#endif /* NVDC_CONFIG_H */
