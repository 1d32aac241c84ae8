/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A device's parameters, parsed and checked against each other.
 */
#ifndef NVDC_CONFIG_H
#define NVDC_CONFIG_H

#include <linux/sizes.h>

#include "model/cache/charge.h"
#include "model/cache/layout.h"
#include "model/cache/policy.h"
#include "model/timing/profile.h"

#define NVDC_NAME_SIZE 8
/* memremap_pages() works in units of this size. */
#define NVDC_REGION_ALIGNMENT SZ_2M

#define NVDC_PARAMETERS(X)                                                                        \
	X(cache_size,                                                                             \
	  "bytes of cache, 2M or more: borrowed, or of the range (default: all of it)")           \
	X(node, "NUMA node to borrow from (default: any one)")                                    \
	X(memmap_start, "start of a range reserved with memmap=size$start (default: borrow RAM)") \
	X(memmap_size, "size of that range")                                                      \
	X(capacity, "size of the device (default: the media's own, else 8 times the cache)")      \
	X(backing, "file or block device that holds the media (default: RAM, lost at unload)")    \
	X(format, "1 overwrites a backing that holds something other than nvdc media")            \
	X(discard_region, "1 drops unsaved pages that the range holds for other media")           \
	X(durability,                                                                             \
	  "where a flush puts data: battery, or media (the default with borrowed RAM)")           \
	X(power_cut, "cut the power after this many device commands (default: never)")            \
	X(power_cut_mode,                                                                         \
	  "what a power cut stops: the device (default), or with panic the kernel")               \
	X(battery_percent,                                                                        \
	  "share of the dirty slots that is saved after a cut or crash (default: 100)")           \
	X(battery_seed, "picks those slots (default: 0)")                                         \
	X(profile, "timing profile, with changes as in ideal,cp_depth=4 (default: poc)")          \
	X(policy, "cache replacement: lrc (default), clock, lru or s3fifo")

/* All are taken as text, because the kernel's parsers could not say what a value should be. */
struct nvdc_parameters {
	union {
		struct {
#define X(name, meaning) char *name;
			NVDC_PARAMETERS(X)
#undef X
			char *timing[NVDC_SETTING_COUNT];
		};
		DECLARE_FLEX_ARRAY(char *, all);
	};
};

#define NVDC_PARAMETER(field) (offsetof(struct nvdc_parameters, field) / sizeof(char *))
#define NVDC_PARAMETER_COUNT (sizeof(struct nvdc_parameters) / sizeof(char *))

enum nvdc_durability {
	NVDC_DURABILITY_BATTERY,
	NVDC_DURABILITY_MEDIA,
};

struct nvdc_config {
	unsigned int number;
	char name[NVDC_NAME_SIZE];
	char speaker[12]; /* begins its log lines: empty for nvdc0, else as in "nvdc1: " */
	bool borrows; /* and then the range is empty, at 0 */
	int node; /* that was asked for, or NUMA_NO_NODE */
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

/* Logs the first thing that is wrong. @config goes on referring to the texts. */
int nvdc_config_parse(struct nvdc_config *config, unsigned int number,
		      const struct nvdc_parameters *given);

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
