// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * See storage.h. PRAM and flash are the device's own media models, set up from the parameters.
 */
#include "model/accelerator/storage.h"

#define FLASH_BLOCK_PAGES 256
#define FLASH_SPARE_PERCENT 7
#define NOR_READ_BYTES 16
#define NOR_WRITE_BYTES 64

static bool is_flash(const struct nvdc_ledger *ledger)
{
	return ledger->system->media != NVDC_ACCEL_PRAM && ledger->system->media != NVDC_ACCEL_NOR;
}

static struct nvdc_timing flash_timing(const struct nvdc_ledger *ledger)
{
	const struct nvdc_accel_parameters *p = &ledger->parameters;
	const u64 cell_ns[][3] = {
		[NVDC_ACCEL_SLC] = { p->slc_read_ns, p->slc_write_ns, p->slc_erase_ns },
		[NVDC_ACCEL_MLC] = { p->mlc_read_ns, p->mlc_write_ns, p->mlc_erase_ns },
		[NVDC_ACCEL_TLC] = { p->tlc_read_ns, p->tlc_write_ns, p->tlc_erase_ns },
	};
	const u64 *ns = cell_ns[ledger->system->media];

	return (struct nvdc_timing){
		.time_scale = 1,
		.media = NVDC_MEDIUM_FLASH,
		.media_read_ns = ns[0],
		.media_write_ns = ns[1],
		.media_erase_ns = ns[2],
		.media_transfer_ns =
			nvdc_transfer_ns(nvdc_ledger_page_bytes(ledger), p->flash_mb_s),
		.media_channels = p->flash_channels,
		.media_ways = p->flash_dies,
		.flash_block_pages = FLASH_BLOCK_PAGES,
		.flash_spare_percent = FLASH_SPARE_PERCENT,
	};
}

/* The two schedulers are the paper's proposal, so PRAM behind a page interface has neither. */
static struct nvdc_timing pram_timing(const struct nvdc_ledger *ledger)
{
	const struct nvdc_accel_parameters *p = &ledger->parameters;
	const bool direct = ledger->system->path == NVDC_PATH_DIRECT;

	return (struct nvdc_timing){
		.time_scale = 1,
		.media = NVDC_MEDIUM_PRAM,
		.media_read_ns = p->pram_read_ns,
		.media_transfer_ns = p->pram_burst_ns,
		.media_channels = p->pram_channels,
		.pram_partitions = p->pram_partitions,
		.pram_row_buffers = p->pram_row_buffers,
		.pram_interleave = direct && p->pram_interleave,
		.pram_selective_erase = direct && p->pram_selective_erase,
	};
}

static struct nvdc_timing timing_of(const struct nvdc_ledger *ledger)
{
	return is_flash(ledger) ? flash_timing(ledger) : pram_timing(ledger);
}

/* PRAM that is used by rows keeps nothing for each page. */
static u64 medium_pages(const struct nvdc_ledger *ledger)
{
	const struct nvdc_accel_parameters *p = &ledger->parameters;

	if (!is_flash(ledger))
		return 0;
	return max_t(u64, nvdc_ledger_pages(ledger), 1) + (p->flash_free_mib << 10) / p->page_kib;
}

size_t nvdc_storage_size(const struct nvdc_ledger *ledger)
{
	const struct nvdc_timing timing = timing_of(ledger);
	struct nvdc_complaint why; /* the parameters' bounds leave nothing to complain of */

	return nvdc_medium_size(&timing, medium_pages(ledger), &why);
}

void nvdc_storage_init(struct nvdc_storage *storage, struct nvdc_ledger *ledger, void *memory)
{
	const struct nvdc_accel_parameters *p = &ledger->parameters;
	const u64 cached_rows = (NVDC_ACCEL_AGENTS + 1) * (p->l2_kib << 10) / NVDC_ROW_BYTES;
	const struct nvdc_timing timing = timing_of(ledger);
	u32 page, pages = is_flash(ledger) ? nvdc_ledger_pages(ledger) : 0;

	storage->ledger = ledger;
	storage->medium = memory;
	storage->firmware_ns = DIV_ROUND_UP(p->firmware_cycles * 1000, p->firmware_mhz);
	storage->max_slack_ns = DIV_ROUND_UP(cached_rows, p->pram_channels) * p->pram_erase_ns;
	nvdc_medium_init(storage->medium, &timing, medium_pages(ledger));
	for (page = 0; page < pages; page++)
		storage->medium->ops->fill(storage->medium, page);
}

/* Every request takes as long, so the core that is next in turn is the first to be free. */
static void run_firmware(struct nvdc_storage *storage, struct nvdc_trip *trip)
{
	struct nvdc_ledger *ledger = storage->ledger;
	u64 *free_ns = &storage->core_free_ns[storage->next_core];

	if (!ledger->system->firmware)
		return;
	if (++storage->next_core == ledger->parameters.firmware_cores)
		storage->next_core = 0;
	*free_ns = max_t(u64, *free_ns, trip->ns) + storage->firmware_ns;
	nvdc_trip_wait(ledger, trip, NVDC_PART_firmware, *free_ns);
}

/*
 * A row may be erased once a cache holds its new contents, which takes the program buffer as
 * long as it would later. So erasing ahead gains only time in which that buffer stood idle, and
 * for no more rows than the caches hold.
 */
static bool erase_ahead(struct nvdc_storage *storage, u32 row, u64 ns)
{
	const struct nvdc_accel_parameters *p = &storage->ledger->parameters;
	const u32 channel = row - nvdc_divide(row, p->pram_channels) * p->pram_channels;
	const u64 free_ns = nvdc_pram_program_free_ns(storage->medium, channel);
	u64 *slack_ns = &storage->slack_ns[channel];

	if (!storage->medium->timing.pram_selective_erase)
		return false;
	if (p->pram_erase_free)
		return true;
	if (ns > free_ns)
		*slack_ns = min_t(u64, *slack_ns + (ns - free_ns), storage->max_slack_ns);
	if (*slack_ns < p->pram_erase_ns)
		return false;
	*slack_ns -= p->pram_erase_ns;
	return true;
}

static u64 write_pram(struct nvdc_storage *storage, u32 row, u32 bytes, bool blank, u64 ns)
{
	struct nvdc_ledger *ledger = storage->ledger;
	u64 program_ns = ledger->parameters.pram_write_ns;

	if (!blank) {
		ledger->counts.media_erases++;
		ledger->pram_pulsed_bytes += bytes;
		if (erase_ahead(storage, row, ns))
			ledger->counts.erased_ahead++;
		else
			program_ns += ledger->parameters.pram_erase_ns;
	}
	return nvdc_pram_write_row(storage->medium, row, ns, program_ns);
}

/* A channel does one thing at a time, and each package moves its share 16 bits at a time. */
static u64 access_nor(struct nvdc_storage *storage, u32 row, u32 bytes, bool write, u64 ns)
{
	const struct nvdc_accel_parameters *p = &storage->ledger->parameters;
	const u32 share = min_t(u32, bytes, nvdc_divide(NVDC_ROW_BYTES - 1, p->nor_packages) + 1);
	u64 *free_ns =
		&storage->nor_free_ns[row - nvdc_divide(row, p->nor_channels) * p->nor_channels];

	ns = max_t(u64, ns, *free_ns);
	if (!write) {
		*free_ns = ns + DIV_ROUND_UP(share, NOR_READ_BYTES) * p->nor_read_ns;
		return *free_ns;
	}
	*free_ns = ns + DIV_ROUND_UP(share, NOR_WRITE_BYTES) * p->nor_write_ns;
	return *free_ns - p->nor_write_ns;
}

static u64 read_row(struct nvdc_storage *storage, u32 row, u64 ns)
{
	storage->ledger->counts.media_reads++;
	storage->ledger->pram_read_bytes += NVDC_ROW_BYTES;
	if (storage->ledger->system->media == NVDC_ACCEL_NOR)
		return access_nor(storage, row, NVDC_ROW_BYTES, false, ns);
	return nvdc_pram_read_row(storage->medium, row, ns);
}

static u64 write_row(struct nvdc_storage *storage, u32 row, u32 bytes, bool blank, u64 ns)
{
	storage->ledger->counts.media_writes++;
	storage->ledger->pram_pulsed_bytes += bytes;
	if (storage->ledger->system->media == NVDC_ACCEL_NOR)
		return access_nor(storage, row, bytes, true, ns);
	return write_pram(storage, row, bytes, blank, ns);
}

nvdc_flatten void nvdc_storage_read_row(struct nvdc_storage *storage, struct nvdc_trip *trip,
					u32 row)
{
	run_firmware(storage, trip);
	nvdc_trip_wait(storage->ledger, trip, NVDC_PART_media, read_row(storage, row, trip->ns));
}

nvdc_flatten void nvdc_storage_write_row(struct nvdc_storage *storage, struct nvdc_trip *trip,
					 u32 row, u32 bytes)
{
	const bool blank = (u64)row * NVDC_ROW_BYTES >= storage->ledger->data_bytes;

	run_firmware(storage, trip);
	nvdc_trip_wait(storage->ledger, trip, NVDC_PART_media,
		       write_row(storage, row, bytes, blank, trip->ns));
}

static u64 move_flash_page(struct nvdc_storage *storage, u32 page, bool write, u64 ns)
{
	struct nvdc_accel_counts *counts = &storage->ledger->counts;
	struct nvdc_medium *medium = storage->medium;
	const u64 copies = medium->counts.gc_copies;

	ns = (write ? medium->ops->write : medium->ops->read)(medium, page, ns);
	counts->media_reads += !write + (medium->counts.gc_copies - copies);
	counts->media_writes += write + (medium->counts.gc_copies - copies);
	counts->media_erases = medium->counts.erases;
	return ns;
}

static u64 move_pram_page(struct nvdc_storage *storage, u32 page, bool write, u64 ns)
{
	const u32 rows = nvdc_ledger_page_bytes(storage->ledger) / NVDC_ROW_BYTES;
	u64 done_ns = ns;
	u32 row;

	for (row = page * rows; row < (page + 1) * rows; row++)
		done_ns = max_t(u64, done_ns,
				write ? write_row(storage, row, NVDC_ROW_BYTES, false, ns) :
					read_row(storage, row, ns));
	return done_ns;
}

void nvdc_storage_move_page(struct nvdc_storage *storage, struct nvdc_trip *trip, u32 page,
			    bool write)
{
	run_firmware(storage, trip);
	nvdc_trip_wait(storage->ledger, trip, NVDC_PART_media,
		       is_flash(storage->ledger) ? move_flash_page(storage, page, write, trip->ns) :
						   move_pram_page(storage, page, write, trip->ns));
}

void nvdc_storage_drain(struct nvdc_storage *storage, struct nvdc_trip *trip)
{
	u64 idle_ns = storage->medium->idle_ns;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(storage->nor_free_ns); i++)
		idle_ns = max_t(u64, idle_ns, storage->nor_free_ns[i]);
	nvdc_trip_wait(storage->ledger, trip, NVDC_PART_media, idle_ns);
}
