// SPDX-License-Identifier: GPL-2.0
/*
 * Claims a reserved range, once sure that it is RAM and nobody else's.
 * A mistake here would overwrite the kernel or a device's registers.
 */
#include <linux/ioport.h>
#include <linux/mm.h>
#include <linux/sizes.h>

#include <asm/e820/api.h>

#include "nvdc/base/log.h"
#include "nvdc/region/memory_map.h"
#include "nvdc/region/reserved.h"

#define refuse_range(error, start, end, text, ...)                              \
	nvdc_refuse(error, "memmap_start=%#llx memmap_size=%lluM " text, start, \
		    ((end) - (start)) >> 20, ##__VA_ARGS__)

/* The kernel's map can only be asked about "any part", so ask about each MiB. */
static bool is_reserved_throughout(u64 start, u64 end)
{
	for (; start < end; start += SZ_1M)
		if (!e820__mapped_any(start, start + SZ_1M, E820_TYPE_RESERVED))
			return false;
	return true;
}

static int check_range(u64 start, u64 end)
{
	int in_use = region_intersects(start, end - start, IORESOURCE_SYSTEM_RAM, IORES_DESC_NONE);
	int is_ram = nvdc_memory_map_has_ram(start, end);

	if (is_ram < 0)
		return refuse_range(
			is_ram, start, end,
			"cannot be checked against /sys/firmware/memmap (%pe); mount /sys, on a kernel with CONFIG_FIRMWARE_MEMMAP",
			ERR_PTR(is_ram));
	if (!is_ram)
		return refuse_range(
			-ENXIO, start, end,
			"is not all RAM: it reaches an I/O window, firmware data or past the end of memory; reserve a range that the BIOS-e820 lines in dmesg call usable");
	if (e820__mapped_any(start, end, E820_TYPE_PRAM))
		return refuse_range(
			-EBUSY, start, end,
			"belongs to the pmem driver; reserve it with memmap=SIZE$START, not SIZE!START");
	if (in_use != REGION_DISJOINT && !e820__mapped_any(start, end, E820_TYPE_RESERVED))
		return refuse_range(
			-EBUSY, start, end,
			"is System RAM; reboot with memmap=%lluM$%#llx (GRUB needs the $ escaped)",
			(end - start) >> 20, start);
	if (in_use != REGION_DISJOINT || !is_reserved_throughout(start, end))
		return refuse_range(
			-EBUSY, start, end,
			"is only partly reserved; make both match memmap= in /proc/cmdline. If they do, the kernel's image lies in the range, and nvdcctl doctor names the cure");
	return 0;
}

int nvdc_reserved_claim(u64 start, u64 size)
{
	int err = check_range(start, start + size);

	if (!err && !request_mem_region(start, size, KBUILD_MODNAME))
		return refuse_range(
			-EBUSY, start, start + size,
			"is claimed by another driver or device; unload the one that /proc/iomem names, or reserve another range");
	return err;
}

void nvdc_reserved_release(u64 start, u64 size)
{
	release_mem_region(start, size);
}

u64 nvdc_reserved_start(u64 address)
{
	const u64 ram_start = nvdc_memory_map_entry_start(address);

	while (address >= ram_start + SZ_1M && is_reserved_throughout(address - SZ_1M, address))
		address -= SZ_1M;
	return address;
}
