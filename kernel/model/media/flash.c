// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * NAND flash. Pages are striped over the channels and then over their dies. A die does one
 * thing at a time, in order, and has its own translation layer; garbage collection copies
 * within the die. A channel carries one page at a time.
 */
#include "model/media/ftl.h"
#include "model/media/medium.h"
#include "model/timing/calendar.h"

struct die {
	struct nvdc_ftl ftl;
	struct nvdc_calendar *channel;
	u64 free_ns;
};

/* The dies and their tables follow the channels. */
struct flash {
	struct nvdc_medium medium;
	struct die *dies;
	u32 die_count;
	struct nvdc_calendar channels[];
};

static struct flash *flash_of(struct nvdc_medium *medium)
{
	return (struct flash *)medium;
}

static struct nvdc_ftl_shape die_shape(const struct nvdc_timing *timing, u64 pages)
{
	return nvdc_ftl_shape(DIV_ROUND_UP(pages, timing->media_channels * timing->media_ways),
			      timing->flash_block_pages, timing->flash_spare_percent);
}

static size_t flash_size(const struct nvdc_timing *timing, u64 pages)
{
	const struct nvdc_ftl_shape shape = die_shape(timing, pages);
	size_t die = sizeof(struct die) + nvdc_ftl_tables_size(&shape);

	if (pages > timing->media_channels * timing->media_ways * NVDC_FTL_MAX_PAGES)
		return 0;
	return sizeof(struct flash) +
	       timing->media_channels * (sizeof(struct nvdc_calendar) + timing->media_ways * die);
}

static void flash_init(struct nvdc_medium *medium)
{
	const struct nvdc_ftl_shape shape = die_shape(&medium->timing, medium->pages);
	const u32 channels = medium->timing.media_channels;
	struct flash *flash = flash_of(medium);
	char *tables;
	u32 i;

	flash->die_count = channels * medium->timing.media_ways;
	flash->dies = (void *)(flash->channels + channels);
	tables = (void *)(flash->dies + flash->die_count);
	for (i = 0; i < flash->die_count; i++) {
		flash->dies[i].channel = &flash->channels[i % channels];
		nvdc_ftl_init(&flash->dies[i].ftl, &shape,
			      tables + i * nvdc_ftl_tables_size(&shape));
	}
	medium->wear[0] = (u64)flash->die_count * shape.blocks;
}

static struct die *die_of(struct nvdc_medium *medium, u64 page)
{
	return &flash_of(medium)->dies[page % flash_of(medium)->die_count];
}

static u32 page_in_die(struct nvdc_medium *medium, u64 page)
{
	return page / flash_of(medium)->die_count;
}

/* Gives the end of the transfer. */
static u64 transfer(struct nvdc_medium *medium, struct die *die, u64 ns)
{
	u64 length = nvdc_medium_ns(medium, media_transfer_ns);

	return nvdc_calendar_book(die->channel, ns, length) + length;
}

/* A page that the model never saw written costs the same: the media may hold older data. */
static u64 flash_read(struct nvdc_medium *medium, u64 page, u64 ns)
{
	struct die *die = die_of(medium, page);

	ns = max_t(u64, ns, die->free_ns) + nvdc_medium_ns(medium, media_read_ns);
	die->free_ns = transfer(medium, die, ns);
	return die->free_ns;
}

static u64 flash_write(struct nvdc_medium *medium, u64 page, u64 ns)
{
	const u64 program_ns = nvdc_medium_ns(medium, media_write_ns);
	struct die *die = die_of(medium, page);
	struct nvdc_collection collected = nvdc_ftl_write(&die->ftl, page_in_die(medium, page));

	ns = max_t(u64, ns, die->free_ns);
	if (collected.wear) {
		ns += collected.copies * (nvdc_medium_ns(medium, media_read_ns) + program_ns) +
		      nvdc_medium_ns(medium, media_erase_ns);
		medium->counts.gc_copies += collected.copies;
		medium->counts.erases++;
		medium->wear[nvdc_bucket_of(collected.wear - 1)]--;
		medium->wear[nvdc_bucket_of(collected.wear)]++;
	}

	ns = transfer(medium, die, ns);
	die->free_ns = ns + program_ns;
	medium->idle_ns = max_t(u64, medium->idle_ns, die->free_ns);
	return ns;
}

static void flash_fill(struct nvdc_medium *medium, u64 page)
{
	nvdc_ftl_write(&die_of(medium, page)->ftl, page_in_die(medium, page));
}

static void flash_trim(struct nvdc_medium *medium, u64 page)
{
	nvdc_ftl_trim(&die_of(medium, page)->ftl, page_in_die(medium, page));
}

const struct nvdc_medium_ops nvdc_medium_flash = {
	.size = flash_size,
	.read = flash_read,
	.write = flash_write,
	.init = flash_init,
	.fill = flash_fill,
	.trim = flash_trim,
};
