// SPDX-License-Identifier: GPL-2.0
/*
 * Reads the firmware's memory map, the only one that tells reserved RAM from a reserved
 * I/O window. It comes from sysfs, since newer kernels export it to KVM alone.
 */
#include <linux/fs.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "nvdc/region/memory_map.h"

#define FIELD_SIZE 32

struct map_entry {
	u64 first;
	u64 last;
	bool is_ram;
};

static int read_field(unsigned int number, const char *name, char text[FIELD_SIZE])
{
	struct file *file;
	loff_t position = 0;
	ssize_t length;
	char path[48];

	snprintf(path, sizeof(path), "/sys/firmware/memmap/%u/%s", number, name);
	file = filp_open(path, O_RDONLY, 0);
	if (IS_ERR(file))
		return PTR_ERR(file);
	length = kernel_read(file, text, FIELD_SIZE - 1, &position);
	filp_close(file, NULL);
	if (length < 0)
		return length;
	text[length] = '\0';
	return 0;
}

static int read_address(unsigned int number, const char *name, u64 *address)
{
	char text[FIELD_SIZE];

	return read_field(number, name, text) ?: kstrtou64(text, 0, address);
}

static int read_entry(unsigned int number, struct map_entry *entry)
{
	char type[FIELD_SIZE];
	int err = read_field(number, "type", type);

	if (err)
		return err;
	entry->is_ram = sysfs_streq(type, "System RAM");
	return read_address(number, "start", &entry->first) ?:
		       read_address(number, "end", &entry->last);
}

int nvdc_memory_map_has_ram(u64 start, u64 end)
{
	u64 ram_end = start;
	struct map_entry entry;
	unsigned int number;
	int err;

	/* The kernel has sorted the entries by address. */
	for (number = 0; !(err = read_entry(number, &entry)); number++) {
		if (entry.last < start || entry.first >= end)
			continue;
		if (!entry.is_ram)
			return 0;
		if (entry.first <= ram_end)
			ram_end = max(ram_end, entry.last + 1);
	}
	return err == -ENOENT && number ? ram_end >= end : err;
}

u64 nvdc_memory_map_entry_start(u64 address)
{
	struct map_entry entry;
	unsigned int number;

	for (number = 0; !read_entry(number, &entry); number++)
		if (entry.first <= address && address <= entry.last)
			return entry.first;
	return address;
}
