// SPDX-License-Identifier: MIT
/* The public collections of block traces, with the columns and units that their makers give. */
#include "csv.h"
#include "formats.h"

#define CSV .state_size = sizeof(struct csv_state), .fits = csv_fits, .read_line = csv_read_line

static const struct csv_layout msr = {
	.columns = { { "Timestamp", CSV_TIME },
		     { "Hostname", CSV_HOST },
		     { "DiskNumber", CSV_VOLUME },
		     { "Type", CSV_KIND },
		     { "Offset", CSV_OFFSET },
		     { "Size", CSV_SIZE },
		     { "ResponseTime", CSV_UNUSED } },
	.read = "Read",
	.write = "Write",
	.tick_ns = 100, /* Windows filetime */
	.offset_unit = 1,
	.size_unit = 1,
};

static const struct csv_layout spc = {
	.columns = { { "ASU", CSV_VOLUME },
		     { "LBA", CSV_OFFSET },
		     { "Size", CSV_SIZE },
		     { "Opcode", CSV_KIND },
		     { "Timestamp", CSV_TIME } },
	.may_have_more = true,
	.read = "R",
	.write = "W",
	.offset_unit = SECTOR_SIZE,
	.size_unit = 1,
};

static const struct csv_layout alibaba = {
	.columns = { { "device_id", CSV_VOLUME },
		     { "opcode", CSV_KIND },
		     { "offset", CSV_OFFSET },
		     { "length", CSV_SIZE },
		     { "timestamp", CSV_TIME } },
	.read = "R",
	.write = "W",
	.tick_ns = 1000,
	.offset_unit = 1,
	.size_unit = 1,
};

static const struct csv_layout tencent = {
	.columns = { { "Timestamp", CSV_TIME },
		     { "Offset", CSV_OFFSET },
		     { "Size", CSV_SIZE },
		     { "IOType", CSV_KIND },
		     { "VolumeID", CSV_VOLUME } },
	.read = "0",
	.write = "1",
	.offset_unit = SECTOR_SIZE,
	.size_unit = SECTOR_SIZE,
};

const struct trace_format msr_format = { "msr", "disk", CSV, .layout = &msr };
const struct trace_format spc_format = { "spc", "ASU", CSV, .layout = &spc };
const struct trace_format alibaba_format = { "alibaba", "device", CSV, .layout = &alibaba };
const struct trace_format tencent_format = { "tencent", "volume", CSV, .layout = &tencent };
