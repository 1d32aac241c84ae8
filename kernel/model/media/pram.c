// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The multi-partition PRAM of the DRAM-less paper. The packages of a channel work in step, 32
 * bytes each, and that is a row. A page's rows go to the channels in turn, and a channel's rows
 * to its partitions in turn.
 *
 * A row takes three phases: pre-active (skipped if the row buffer has the upper address),
 * activate (skipped if it has the row), and the transfer. A write then waits in the one program
 * buffer. Without interleaving a channel finishes each row, program included, before the next.
 */
#include "model/media/medium.h"

#define PACKAGE_ROW_BYTES 32
#define LOWER_ADDRESS_BITS 7

/* Table II, at 2.5 ns a cycle and rounded up. */
#define PRE_ACTIVE_NS 8 /* tRP */
#define READ_PREAMBLE_NS 19 /* RL + tDQSCK */
#define WRITE_PREAMBLE_NS 9 /* WL + tDQSS */
#define WRITE_RECOVERY_NS 15 /* tWRA */

/* Addresses are one more than the number, so that 0 is none. */
struct row_buffer {
	u64 upper;
	u64 row;
	u64 free_ns;
};

struct channel {
	u64 idle_ns;
	u64 bus_free_ns;
	u64 program_free_ns;
	u64 partition_free_ns[NVDC_MAX_PARTITIONS];
	struct row_buffer buffers[NVDC_MAX_ROW_BUFFERS];
	unsigned int next_buffer;
};

struct pram {
	struct nvdc_medium medium;
	struct channel channels[NVDC_MAX_CHANNELS];
	u8 written[]; /* a bit for each page */
};

struct row {
	struct channel *channel;
	u64 number; /* in the channel */
	u64 line; /* in the partition */
	u32 partition;
};

static struct pram *pram_of(struct nvdc_medium *medium)
{
	return (struct pram *)medium;
}

static size_t pram_size(const struct nvdc_timing *timing __always_unused, u64 pages)
{
	return sizeof(struct pram) + DIV_ROUND_UP(pages, 8);
}

/* The buffer that has the row, or else the next in turn. */
static struct row_buffer *buffer_for(const struct nvdc_timing *timing, const struct row *row)
{
	struct channel *channel = row->channel;
	unsigned int i;

	for (i = 0; i < timing->pram_row_buffers; i++)
		if (channel->buffers[i].row == row->number + 1)
			return &channel->buffers[i];
	i = channel->next_buffer;
	channel->next_buffer = i + 1 < timing->pram_row_buffers ? i + 1 : 0;
	return &channel->buffers[i];
}

/* Gives the end of the row's transfer. @program_ns is NULL for a read. */
static u64 access_row(struct nvdc_medium *medium, const struct row *row, u64 ns,
		      const u64 *program_ns)
{
	const u64 scale = medium->timing.time_scale, upper = (row->line >> LOWER_ADDRESS_BITS) + 1;
	struct row_buffer *buffer = buffer_for(&medium->timing, row);
	struct channel *channel = row->channel;
	u64 *partition_free_ns = &channel->partition_free_ns[row->partition];

	ns = max_t(u64, ns, medium->timing.pram_interleave ? buffer->free_ns : channel->idle_ns);
	if (buffer->upper != upper)
		ns += PRE_ACTIVE_NS * scale;
	if (buffer->row == row->number + 1 && !program_ns) {
		medium->counts.row_hits++;
	} else {
		ns = max_t(u64, ns, *partition_free_ns) + nvdc_medium_ns(medium, media_read_ns);
		*partition_free_ns = ns;
	}

	if (program_ns)
		ns = max_t(u64, ns, channel->program_free_ns);
	ns = max_t(u64, ns, channel->bus_free_ns) + nvdc_medium_ns(medium, media_transfer_ns) +
	     (program_ns ? WRITE_PREAMBLE_NS : READ_PREAMBLE_NS) * scale;
	channel->bus_free_ns = ns;
	channel->idle_ns = max_t(u64, channel->idle_ns, ns);
	/* A write goes past the row buffer, which must not keep the old bytes. */
	*buffer = (struct row_buffer){ upper, program_ns ? 0 : row->number + 1, ns };

	if (program_ns) {
		channel->idle_ns = ns + WRITE_RECOVERY_NS * scale + *program_ns;
		*partition_free_ns = channel->program_free_ns = channel->idle_ns;
		medium->idle_ns = max_t(u64, medium->idle_ns, channel->idle_ns);
	}
	return ns;
}

static u64 access_page(struct nvdc_medium *medium, u64 page, u64 ns, const u64 *program_ns)
{
	const struct nvdc_timing *timing = &medium->timing;
	u32 rows = DIV_ROUND_UP(NVDC_PAGE_SIZE, PACKAGE_ROW_BYTES * (u32)timing->media_ways);
	u32 channel = page * rows % timing->media_channels;
	struct row row = { .number = page * rows / timing->media_channels };
	u64 done_ns = ns;

	row.line = row.number / timing->pram_partitions;
	row.partition = row.number % timing->pram_partitions;
	while (rows--) {
		row.channel = &pram_of(medium)->channels[channel];
		done_ns = max_t(u64, done_ns, access_row(medium, &row, ns, program_ns));
		if (++channel < timing->media_channels)
			continue;
		channel = 0;
		row.number++;
		if (++row.partition == timing->pram_partitions) {
			row.partition = 0;
			row.line++;
		}
	}
	return done_ns;
}

static u64 pram_read(struct nvdc_medium *medium, u64 page, u64 ns)
{
	return access_page(medium, page, ns, NULL);
}

static void pram_fill(struct nvdc_medium *medium, u64 page)
{
	pram_of(medium)->written[page / 8] |= 1 << page % 8;
}

/* As in the paper, selective erasing is done ahead of time and delays nothing. */
static u64 pram_write(struct nvdc_medium *medium, u64 page, u64 ns)
{
	u64 program_ns = nvdc_medium_ns(medium, media_write_ns);

	if (pram_of(medium)->written[page / 8] >> page % 8 & 1) {
		medium->counts.overwrites++;
		if (!medium->timing.pram_selective_erase)
			program_ns += nvdc_medium_ns(medium, media_erase_ns);
	}
	pram_fill(medium, page);
	return access_page(medium, page, ns, &program_ns);
}

static struct row find_row(struct nvdc_medium *medium, u32 row)
{
	const u32 channels = medium->timing.media_channels, number = nvdc_divide(row, channels);
	const u32 partitions = medium->timing.pram_partitions,
		  line = nvdc_divide(number, partitions);

	return (struct row){ &pram_of(medium)->channels[row - number * channels], number, line,
			     number - line * partitions };
}

nvdc_flatten u64 nvdc_pram_read_row(struct nvdc_medium *medium, u32 row, u64 ns)
{
	const struct row found = find_row(medium, row);

	return access_row(medium, &found, ns, NULL);
}

nvdc_flatten u64 nvdc_pram_write_row(struct nvdc_medium *medium, u32 row, u64 ns, u64 program_ns)
{
	const struct row found = find_row(medium, row);

	return access_row(medium, &found, ns, &program_ns);
}

u64 nvdc_pram_program_free_ns(struct nvdc_medium *medium, u32 channel)
{
	return pram_of(medium)->channels[channel].program_free_ns;
}

const struct nvdc_medium_ops nvdc_medium_pram = {
	.size = pram_size,
	.read = pram_read,
	.write = pram_write,
	.fill = pram_fill,
};
