// SPDX-License-Identifier: MIT
/* See region.h. */
#include "base/option.h"
#include "machine/device.h"
#include "machine/lender.h"
#include "machine/media.h"
#include "model/base/parse.h"
#include "model/cache/layout.h"
#include "nvdcctl/checks/check.h"
#include "parts.h"
#include "region.h"
#include "settings.h"

/* 0 if it is not given. One that is bad is left for the module to refuse. */
static u64 size_of(const char *name)
{
	u64 bytes;

	return nvdc_parse_size(setting_value(name) ?: "", &bytes) ? 0 : bytes;
}

/* The least part that the settings ask for, or 0 for as much as there is. */
static u64 size_wanted(void)
{
	const u64 slots = min_t(u64, size_of("cache_size") / NVDC_PAGE_SIZE, NVDC_MAX_SLOTS);
	u64 size = max_t(u64, RANGE_LEAST, slots * NVDC_PAGE_SIZE / RANGE_UNIT * RANGE_UNIT);

	if (size_of("memmap_size") || !slots)
		return size_of("memmap_size");
	/* The write buffer, as docs/device.md gives it, grows with the part. */
	while (nvdc_layout_max_slots(size / NVDC_PAGE_SIZE,
				     min_t(u64, max_t(u64, size / 32, 256 * KIB), 32 * MIB) /
					     NVDC_PAGE_SIZE) < slots)
		size += RANGE_UNIT;
	return size;
}

static u64 length(struct range range)
{
	return range.end - range.start;
}

/* nvdc0 has all that is free whatever its cache, unless memmap_size says otherwise. */
static u64 size_to_take(struct range gap)
{
	if (device_is_first() && !size_of("memmap_size"))
		return length(gap);
	return size_wanted() ?: length(gap);
}

/* Where the media's unsaved pages are after a crash, or an empty range. */
static struct range former_part(const struct ranges *unused, const struct ranges *noted)
{
	const char *backing = setting_value("backing");
	const u64 start = backing ? media_attached_at(backing) : 0;
	struct range gap = { start, start };

	for (const struct range *at = unused->items; at < unused->items + unused->count; at++)
		if (at->start <= start && start < at->end)
			gap.end = at->end;
	for (const struct range *at = noted->items; at < noted->items + noted->count; at++) {
		if (at->start == start && at->end <= gap.end)
			return *at;
		if (start < at->start && at->start < gap.end)
			gap.end = at->start;
	}
	gap.end = start + min_t(u64, size_to_take(gap), length(gap));
	return gap;
}

/* In the largest gap, or an empty range. The others start from its top, to keep out of nvdc0's way. */
static struct range new_part(const struct ranges *gaps)
{
	struct range gap = { 0 };
	u64 size;

	for (const struct range *at = gaps->items; at < gaps->items + gaps->count; at++)
		if (length(*at) > length(gap))
			gap = *at;
	if (length(gap) < max_t(u64, size_wanted(), RANGE_LEAST))
		return (struct range){ 0 };
	size = size_to_take(gap);
	return device_is_first() ? (struct range){ gap.start, gap.start + size } :
				   (struct range){ gap.end - size, gap.end };
}

static struct range find_part(const struct ranges *reserved)
{
	const struct finding choice = check_choice();
	struct ranges gaps = *reserved, in_use, noted;
	struct range part;

	parts_in_use(&in_use);
	parts_noted(&noted);
	ranges_remove(&gaps, &in_use);
	part = former_part(&gaps, &noted);
	if (length(part))
		return part;
	if (choice.cure)
		errx(1, "%s; %s", choice.text, choice.cure);

	ranges_remove(&gaps, &noted);
	part = new_part(&gaps);
	/* The range was reserved for nvdc0, so a cache that outgrows it is a mistake to be told of. */
	if (!length(part) && device_is_first() && !setting_value("memmap_size") &&
	    ranges_total(&gaps) == ranges_total(reserved))
		return reserved->items[0];
	return part;
}

static void borrow(void)
{
	if (!setting_value("cache_size"))
		setting_choose("cache_size",
			       size_text(lender_default_cache(setting_value("node"))).text);
}

static void take(struct range part)
{
	setting_choose("memmap_start", size_text(part.start).text);
	if (!setting_is_chosen("memmap_size") && size_of("memmap_size") != length(part))
		setting_choose("memmap_size", size_text(length(part)).text);
}

/* Somebody who meant to reserve a range must not believe that the cache has a battery. */
static void warn_of_a_failed_reservation(void)
{
	struct finding finding = check_loader();

	if (finding.verdict != VERDICT_PROBLEM)
		finding = check_boot_line();
	if (finding.verdict == VERDICT_PROBLEM)
		warnx("borrowing RAM, since none is reserved: %s; %s", finding.text, finding.cure);
}

void region_choose(bool must_borrow)
{
	struct boot_line running;
	struct range part;

	if (must_borrow && setting_value("memmap_start"))
		errx(1, "--borrow cannot undo the memmap_start that modprobe.d gives nvdc");
	if (setting_value("memmap_start"))
		return;
	if (must_borrow || setting_value("node"))
		return borrow();

	boot_line_running(&running);
	boot_line_drop_small(&running);
	part = find_part(&running.reserved);
	if (length(part))
		return take(part);
	if (setting_value("memmap_size"))
		errx(1,
		     "no reserved range has memmap_size=%s free; ask for less, or leave it out to borrow RAM",
		     setting_value("memmap_size"));
	if (running.reserved.count)
		warnx("borrowing RAM, since the reserved range has no room for %s; to share it, give each device --param memmap_size=SIZE",
		      device_name());
	else
		warn_of_a_failed_reservation();
	borrow();
}
