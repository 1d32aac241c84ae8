/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The timing settings of the device, and the rules that they obey.
 */
#ifndef NVDC_MODEL_TIMING_H
#define NVDC_MODEL_TIMING_H

#include "model/base/command.h"
#include "model/base/complaint.h"

/* The DRAM's own refresh takes the start of tRFC; the window is the rest. */
#define NVDC_REFRESH_NS 350
/* Window time that window_pages pages take. */
#define NVDC_WINDOW_NS 900
/* No single delay exceeds this once scaled, so a command always ends. */
#define NVDC_MAX_DELAY_NS 1000000000ull

#define NVDC_MAX_PREFETCH 32
#define NVDC_MAX_CHANNELS 32
#define NVDC_MAX_PARTITIONS 64
#define NVDC_MAX_ROW_BUFFERS 8

enum nvdc_medium_kind {
	NVDC_MEDIUM_FIXED,
	NVDC_MEDIUM_FLASH,
	NVDC_MEDIUM_PRAM,
};

/* X(name, minimum, maximum, meaning): each is a field, a parameter and a sysfs file. */
#define NVDC_TIMING_SETTINGS(X)                                                                  \
	X(trefi_ns, 0, NVDC_MAX_DELAY_NS, "time from one refresh to the next")                   \
	X(trfc_ns, NVDC_REFRESH_NS + 1, NVDC_MAX_DELAY_NS, "length of a refresh and its window") \
	X(cp_depth, 1, NVDC_MAX_LANES, "commands in flight")                                     \
	X(time_scale, 1, 1000000, "factor that stretches every modelled time")                   \
	X(firmware_ns, 0, NVDC_MAX_DELAY_NS, "time that the firmware spends on each command")    \
	X(window_pages, 1, 16, "pages that one window can carry")                                \
	X(merge_commands, 0, 1, "1 sends a victim's writeback with the cachefill")               \
	X(writeback_clean, 0, 1, "1 charges a writeback for clean victims too")                  \
	X(prefetch_pages, 0, NVDC_MAX_PREFETCH, "pages to fill ahead of sequential accesses")    \
	X(dirty_percent, 0, 100, "share of the cache that an idle device leaves dirty")          \
	X(media, 0, NVDC_MEDIUM_PRAM, "media model: fixed, flash or pram")                       \
	X(media_read_ns, 0, NVDC_MAX_DELAY_NS, "time to read a page, or sense a PRAM row")       \
	X(media_write_ns, 0, NVDC_MAX_DELAY_NS, "time to program a page, or a PRAM row")         \
	X(media_erase_ns, 0, NVDC_MAX_DELAY_NS, "time to erase a flash block, or a PRAM row")    \
	X(media_transfer_ns, 0, NVDC_MAX_DELAY_NS, "channel time of a flash page or a PRAM row") \
	X(media_channels, 1, NVDC_MAX_CHANNELS, "channels of flash or PRAM")                     \
	X(media_ways, 1, 64, "flash dies or PRAM packages on each channel")                      \
	X(media_fill_percent, 0, 100, "share of flash or PRAM that starts as written")           \
	X(flash_block_pages, 16, 4096, "pages in an erase block")                                \
	X(flash_spare_percent, 1, 100, "flash beyond the capacity")                              \
	X(pram_partitions, 1, NVDC_MAX_PARTITIONS, "partitions in each package")                 \
	X(pram_row_buffers, 1, NVDC_MAX_ROW_BUFFERS, "row buffers in each package")              \
	X(pram_interleave, 0, 1, "1 overlaps the work of different partitions")                  \
	X(pram_selective_erase, 0, 1, "1 erases rows ahead of their overwrite")

/* A trefi_ns of 0 means no windows, and with fixed media no delays at all. */
struct nvdc_timing {
#define X(name, minimum, maximum, meaning) u64 name;
	NVDC_TIMING_SETTINGS(X)
#undef X
};

struct nvdc_setting {
	const char *name;
	size_t offset;
	u64 minimum;
	u64 maximum;
};

enum nvdc_setting_id {
#define X(name, minimum, maximum, meaning) NVDC_SETTING_##name,
	NVDC_TIMING_SETTINGS(X)
#undef X
	NVDC_SETTING_COUNT
};

/* A setting's value as users write it. */
struct nvdc_value {
	char text[24];
};

extern const struct nvdc_setting nvdc_settings[NVDC_SETTING_COUNT];

/* Gives NVDC_SETTING_COUNT for an unknown name. */
enum nvdc_setting_id nvdc_setting_find(const char *name);

u64 nvdc_timing_get(const struct nvdc_timing *timing, enum nvdc_setting_id id);
struct nvdc_value nvdc_timing_show(const struct nvdc_timing *timing, enum nvdc_setting_id id);
/* Checks the value alone; nvdc_timing_check() checks how the settings fit together. */
int nvdc_timing_set(struct nvdc_timing *timing, enum nvdc_setting_id id, const char *text,
		    struct nvdc_complaint *why);
int nvdc_timing_check(const struct nvdc_timing *timing, struct nvdc_complaint *why);

/*
 * The share of its DRAM bandwidth, in thousandths, that the host loses to refreshing more than
 * the prototype does.
 */
u32 nvdc_timing_host_loss(const struct nvdc_timing *timing);

static inline bool nvdc_timing_has_windows(const struct nvdc_timing *timing)
{
	return READ_ONCE(timing->trefi_ns);
}

/* Needs no lock. While the settings change, either answer will do. */
static inline bool nvdc_timing_has_delays(const struct nvdc_timing *timing)
{
	return nvdc_timing_has_windows(timing) || READ_ONCE(timing->media) != NVDC_MEDIUM_FIXED;
}

#endif /* NVDC_MODEL_TIMING_H */
