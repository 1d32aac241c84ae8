// SPDX-License-Identifier: GPL-2.0
/*
 * Pairs the region with its media, and recovers after a crash.
 *
 * The region is valid for media whose header is marked attached and has the same
 * attachment. Attaching writes the region's header and then the media's; saving
 * clears the media's mark and then the region's header. A crash at any point
 * leaves either a pair that can be saved again, or media that needs nothing.
 */
#include <linux/random.h>
#include <linux/workqueue.h>

#include "nvdc/media/backed.h"
#include "nvdc/media/battery.h"
#include "nvdc/media/neighbours.h"
#include "nvdc/media/ram.h"
#include "nvdc/media/write_buffer.h"

#define refuse(error, battery, ...) \
	nvdc_refuse_backing(error, &(battery)->image.backing, __VA_ARGS__)

struct tally {
	u64 saved;
	u64 lost;
};

static struct nvdc_region_header *region_header(const struct nvdc_battery *battery)
{
	return nvdc_region_page(battery->region, 0);
}

/* The layout of the load that wrote the region, which need not be this one's. */
static struct nvdc_layout stored_layout(const struct nvdc_battery *battery)
{
	const struct nvdc_region_header *header = region_header(battery);

	return nvdc_layout_of(le32_to_cpu(header->slots), le32_to_cpu(header->buffer_pages));
}

static enum nvdc_slot_state stored_state(const struct nvdc_battery *battery, u32 slot, u64 *page)
{
	const u64 *map = nvdc_region_page(battery->region, NVDC_MAP_PAGE);

	return nvdc_map_decode(slot, map[slot], page);
}

static bool is_attached(const struct nvdc_battery *battery)
{
	return le32_to_cpu(battery->image.header.flags) & NVDC_MEDIA_ATTACHED;
}

static bool is_same_attachment(const struct nvdc_battery *battery)
{
	return !memcmp(&region_header(battery)->attachment, &battery->image.header.attachment,
		       sizeof(struct nvdc_attachment));
}

static bool is_paired(const struct nvdc_battery *battery)
{
	return nvdc_seal_check(region_header(battery), NVDC_REGION_MAGIC) == NVDC_SEAL_VALID &&
	       is_attached(battery) && is_same_attachment(battery) &&
	       stored_layout(battery).end <= battery->region->pages;
}

static u64 count_unsaved(const struct nvdc_battery *battery)
{
	struct nvdc_layout layout = stored_layout(battery);
	struct nvdc_write_buffer buffer;
	u64 page, count;
	u32 slot;

	nvdc_write_buffer_open(&buffer, battery->region, &layout);
	count = nvdc_write_buffer_used(&buffer);
	for (slot = 0; slot < layout.slots; slot++)
		count += stored_state(battery, slot, &page) == NVDC_SLOT_DIRTY;
	return count;
}

static __le64 *past_token(struct nvdc_media_header *header, __le64 epoch)
{
	return &header->past_tokens[le64_to_cpu(epoch) % NVDC_PAST_TOKENS];
}

/* Whether the media has gone on from the region's load. A sibling copy of it has not. */
static bool media_is_newer(struct nvdc_battery *battery)
{
	const struct nvdc_attachment *region = &region_header(battery)->attachment;

	return is_same_attachment(battery) ||
	       *past_token(&battery->image.header, region->epoch) == region->token;
}

/* Refuses to go on if that would destroy pages that another load could still save. */
static int check_region(struct nvdc_battery *battery)
{
	const struct nvdc_region_header *header = region_header(battery);
	enum nvdc_seal_state state = nvdc_seal_check(header, NVDC_REGION_MAGIC);
	u64 start = le64_to_cpu(battery->image.header.region_start);
	u64 unsaved;

	if (battery->config->discard_region || is_paired(battery))
		return 0;
	if (is_attached(battery) && start && start != battery->config->memmap_start)
		return refuse(
			-EBUSY, battery,
			"is attached elsewhere, or has unsaved pages at memmap_start=%#llx; load it there, or add discard_region=1 to give them up",
			start);
	if (state == NVDC_SEAL_NEWER)
		return nvdc_refuse(
			-EPROTONOSUPPORT,
			"the range at memmap_start holds pages from a newer nvdc; load that one to save them, or add discard_region=1 to give them up");
	if (state != NVDC_SEAL_VALID)
		return 0;
	if (stored_layout(battery).end > battery->region->pages)
		return nvdc_refuse(
			-EINVAL,
			"memmap_size is less than the %lluK that held unsaved pages; raise it, or add discard_region=1 to give them up",
			stored_layout(battery).end * 4);

	unsaved = count_unsaved(battery);
	if (unsaved && !media_is_newer(battery))
		return nvdc_refuse(
			-EBUSY,
			"the range at memmap_start holds %llu unsaved pages of other media (%pUb); load with that backing to save them, or add discard_region=1 to give them up",
			unsaved, &header->attachment.media);
	if (unsaved)
		pr_notice("ignoring the pages in the region, which are older than the media\n");
	return 0;
}

/* Slots go last, since a dirty slot is newer than any record of its page. */
static int write_unsaved(struct nvdc_battery *battery, const struct nvdc_charge *charge,
			 struct tally *tally)
{
	struct nvdc_layout layout = stored_layout(battery);
	struct nvdc_image *image = &battery->image;
	struct nvdc_write_buffer buffer;
	u32 slot;
	int err;

	tally->lost = nvdc_write_buffer_open(&buffer, battery->region, &layout);
	tally->saved = nvdc_write_buffer_used(&buffer);
	err = nvdc_write_buffer_replay(&buffer, image);

	for (slot = 0; slot < layout.slots && !err; slot++) {
		u64 page;
		enum nvdc_slot_state state = stored_state(battery, slot, &page);

		if (state == NVDC_SLOT_DIRTY && page < nvdc_image_pages(image) &&
		    nvdc_charge_saves(charge, page)) {
			err = nvdc_image_write(
				image, page,
				nvdc_region_page(battery->region, layout.first_slot + slot));
			tally->saved++;
			/* So that a test can cut the power during recovery too. */
			if (nvdc_power_count_command(battery->power) && !err)
				err = -ECANCELED;
		} else if (state == NVDC_SLOT_DIRTY || state == NVDC_SLOT_DAMAGED) {
			tally->lost++;
		}
		cond_resched();
	}
	return err;
}

static void clear_region_header(struct nvdc_battery *battery)
{
	/* The magic number first and alone, so that no half-cleared header can pass for a newer one. */
	u64 *magic = (u64 *)region_header(battery);

	WRITE_ONCE(*magic, 0);
	nvdc_persist(magic, sizeof(*magic));
}

static int mark_whole(struct nvdc_battery *battery, bool unsafe)
{
	struct nvdc_media_header *header = &battery->image.header;
	const struct nvdc_media_header before = *header;
	int err;

	header->flags = 0;
	le64_add_cpu(&header->unsafe_shutdowns, unsafe);
	err = nvdc_image_commit(&battery->image);
	if (err)
		*header = before;
	else
		clear_region_header(battery);
	return err;
}

struct saving {
	struct work_struct work;
	struct nvdc_battery *battery;
	const struct nvdc_charge *charge;
	struct tally *tally;
	int error;
};

static void save_in_worker(struct work_struct *work)
{
	struct saving *saving = container_of(work, struct saving, work);
	struct nvdc_battery *battery = saving->battery;

	/* Takes any earlier write error off the file: the buffer has those writes. */
	nvdc_backing_sync(&battery->image.backing);
	saving->error = write_unsaved(battery, saving->charge, saving->tally) ?:
				mark_whole(battery, saving->tally->lost);
}

/* In the caller, a fatal signal or a limit on file sizes would fail the writes. */
static int save(struct nvdc_battery *battery, const struct nvdc_charge *charge, struct tally *tally)
{
	struct saving saving = { .battery = battery, .charge = charge, .tally = tally };

	INIT_WORK_ONSTACK(&saving.work, save_in_worker);
	queue_work(system_long_wq, &saving.work);
	/* A large cache takes minutes, which flush_work() alone would report as a hang. */
	while (work_busy(&saving.work))
		schedule_timeout_idle(1);
	flush_work(&saving.work);
	destroy_work_on_stack(&saving.work);
	return saving.error;
}

static int recover(struct nvdc_battery *battery)
{
	bool flushed_to = le32_to_cpu(battery->image.header.flags) & NVDC_MEDIA_FLUSHED_TO;
	const char *advice =
		flushed_to ?
			"What was flushed is safe; mount as usual" :
			"Acknowledged writes may be missing; run xfs_repair or fsck before mounting, or use durability=media in future";
	struct tally tally;
	int err;

	if (!is_attached(battery))
		return 0;
	if (!is_paired(battery)) {
		pr_warn("%sunsafe shutdown: the region was lost before its pages were saved. %s\n",
			battery->config->speaker, advice);
		return mark_whole(battery, true);
	}

	err = save(battery, &battery->config->charge, &tally);
	if (!err && tally.lost)
		pr_warn("%sunsafe shutdown: recovered %llu pages from the region and lost %llu. %s\n",
			battery->config->speaker, tally.saved, tally.lost, advice);
	else if (!err)
		pr_info("%srecovered %llu pages from the region\n", battery->config->speaker,
			tally.saved);
	return err;
}

static void empty_region(struct nvdc_battery *battery)
{
	void *tables = nvdc_region_page(battery->region, NVDC_MAP_PAGE);
	size_t size = (battery->config->layout.buffer - NVDC_MAP_PAGE) << NVDC_PAGE_SHIFT;

	clear_region_header(battery);
	memset(tables, 0, size);
	nvdc_persist(tables, size);
}

static int pair(struct nvdc_battery *battery)
{
	const struct nvdc_config *config = battery->config;
	struct nvdc_media_header *media = &battery->image.header;
	struct nvdc_region_header header = {
		.slots = cpu_to_le32(config->layout.slots),
		.buffer_pages = cpu_to_le32(config->layout.buffer_pages),
	};

	*past_token(media, media->attachment.epoch) = media->attachment.token;
	le64_add_cpu(&media->attachment.epoch, 1);
	media->attachment.token = cpu_to_le64(get_random_u64());
	media->region_start = cpu_to_le64(config->memmap_start);
	media->flags = cpu_to_le32(
		NVDC_MEDIA_ATTACHED |
		(config->durability == NVDC_DURABILITY_MEDIA ? NVDC_MEDIA_FLUSHED_TO : 0));

	empty_region(battery);
	header.attachment = media->attachment;
	nvdc_seal(&header, NVDC_REGION_MAGIC);
	*region_header(battery) = header;
	nvdc_persist(region_header(battery), sizeof(header));
	return nvdc_image_commit(&battery->image);
}

static int attach_image(struct nvdc_battery *battery)
{
	int err = check_region(battery) ?: nvdc_image_format(&battery->image);

	if (err)
		return err;
	err = recover(battery) ?: pair(battery);
	if (err == -ECANCELED)
		return nvdc_refuse(err, "power_cut came during recovery; load again to finish it");
	return err ? refuse(err, battery,
			    "cannot be written (%pe); free some space or repair it, then load again: nothing is lost",
			    ERR_PTR(err)) :
		     0;
}

struct nvdc_media *nvdc_battery_attach(struct nvdc_battery *battery,
				       const struct nvdc_config *config, struct nvdc_region *region,
				       struct nvdc_power *power)
{
	struct nvdc_media *media;
	int err;

	battery->config = config;
	battery->region = region;
	battery->power = power;
	err = config->borrows ? 0 : nvdc_neighbours_check(region, config);
	if (err)
		return ERR_PTR(err);
	if (!config->backing) {
		err = check_region(battery);
		if (err)
			return ERR_PTR(err);
		empty_region(battery);
		return nvdc_media_ram_open(nvdc_config_new_pages(config));
	}

	err = nvdc_image_open(&battery->image, config);
	if (err)
		return ERR_PTR(err);
	err = attach_image(battery);
	media = err ? ERR_PTR(err) :
		      nvdc_media_backed_open(&battery->image, region, &config->layout);
	if (IS_ERR(media))
		nvdc_backing_abandon(&battery->image.backing);
	return media;
}

int nvdc_battery_save(struct nvdc_battery *battery, bool cut)
{
	static const struct nvdc_charge full = { .percent = 100 };
	struct tally tally;
	int err;

	if (!is_attached(battery))
		return 0;
	atomic64_set(&battery->power->commands_left, 0);
	err = save(battery, cut ? &battery->config->charge : &full, &tally);
	if (!err && tally.lost)
		pr_warn("%sunsafe shutdown: the battery saved %llu pages and lost %llu\n",
			battery->config->speaker, tally.saved, tally.lost);
	if (err && battery->config->borrows)
		return refuse(
			err, battery,
			"cannot be written (%pe), and borrowed RAM cannot keep what was not saved; repair it, and check the file system on it",
			ERR_PTR(err));
	return err ? refuse(err, battery,
			    "cannot be written (%pe); the region keeps the unsaved pages, so leave the machine on, free some space or repair it, and load again",
			    ERR_PTR(err)) :
		     0;
}

void nvdc_battery_detach(struct nvdc_battery *battery, struct nvdc_media *media, bool load_failed)
{
	media->ops->close(media);
	if (!battery->config->backing)
		return;

	nvdc_battery_save(battery, nvdc_power_is_off(battery->power));
	if (load_failed)
		nvdc_backing_abandon(&battery->image.backing);
	else
		nvdc_backing_close(&battery->image.backing);
}
