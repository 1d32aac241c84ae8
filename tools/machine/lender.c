// SPDX-License-Identifier: MIT
/* See lender.h. */
#include "lender.h"
#include "model/base/parse.h"
#include "root.h"

#define USUAL_CACHE GIB
#define USUAL_BLOCK (128 * MIB)
/* Of what is available. */
#define SHARE 4

static u64 meminfo_field(const char *path, const char *field)
{
	const char *line = strstr(file_text(rooted(path)) ?: "", field);

	return line ? KIB * strtoull(line + strlen(field), NULL, 10) : 0;
}

u64 lender_block_size(void)
{
	return strtoull(file_text(rooted(LENDER_BLOCKS "/block_size_bytes")) ?: "", NULL, 16);
}

u64 lender_available(void)
{
	return meminfo_field("/proc/meminfo", "MemAvailable:");
}

u64 lender_spare(void)
{
	const u64 total = meminfo_field("/proc/meminfo", "MemTotal:");
	const u64 margin = min_t(u64, max_t(u64, total / 8, 128 * MIB), 2 * GIB);
	const u64 block = lender_block_size() ?: USUAL_BLOCK;

	return (max_t(u64, lender_available(), margin) - margin) / 17 * 16 / block * block;
}

static u64 available_on(u64 node)
{
	const char *path = text_of("/sys/devices/system/node/node%ju/meminfo", (uintmax_t)node);

	return meminfo_field(path, "MemFree:") + meminfo_field(path, "Active(file):") +
	       meminfo_field(path, "Inactive(file):");
}

u64 lender_default_cache(const char *node)
{
	const u64 block = lender_block_size() ?: USUAL_BLOCK;
	u64 available = lender_available(), number, bytes;

	if (node && !nvdc_parse_number(node, &number))
		available = min_t(u64, available, available_on(number));
	bytes = max_t(u64, min_t(u64, available / SHARE, lender_spare()) / block, 1) * block;
	/* The slot map and the write buffer must fit in the same blocks. */
	return min_t(u64, USUAL_CACHE, bytes - bytes / 16);
}
