// SPDX-License-Identifier: MIT
/* See vm.h. */
#include <inttypes.h>
#include <stdarg.h>
#include <unistd.h>

#include "bench/harness/table.h"
#include "model/base/histogram.h"
#include "vm.h"

bool is_icount(void)
{
	return !strcmp(getenv("NVDC_ACCEL") ?: "", "icount");
}

void vm_check(void)
{
	if (access("/run/nvdc-vm", F_OK) || !getenv("NVDC_ACCEL"))
		errx(2, "this overwrites " DEVICE " and " PMEM
			", so it runs only in the VM; see --help");
	if (!access(DEVICE_SYSFS, F_OK))
		errx(2, "this loads the module itself; start the VM with --no-load");
}

void begin_measured(const char *name, const char *title, const char *const *columns)
{
	const char *mode = getenv("NVDC_ACCEL");

	table_begin(text_of("nvdc-%s-%s", name, mode), text_of("measured, %s", mode), title,
		    columns);
}

void shell(const char *format, ...)
{
	va_list arguments;
	char command[1024];

	va_start(arguments, format);
	vsnprintf(command, sizeof(command), format, arguments);
	va_end(arguments);
	fflush(stdout);
	if (system(command))
		errx(1, "this failed: %s", command);
}

void load(u64 cache_size, const char *policy)
{
	/* The discard drops the pages that the search for partitions read. */
	shell("insmod \"$NVDC_KO\" memmap_start=$NVDC_MEMMAP_START memmap_size=$NVDC_MEMMAP_SIZE "
	      "profile=none capacity=1G cache_size=%" PRIu64 " policy=%s && blkdiscard " DEVICE,
	      cache_size, policy);
}

void unload(void)
{
	shell("rmmod nvdc");
}

void make_file(const char *device, u64 size)
{
	/* Not zeros, which media in RAM does not store. */
	shell("mkfs.xfs -qf %s && mkdir -p /mnt/bench && mount -o dax=always %s /mnt/bench && "
	      "grep -q '/mnt/bench .*dax=always' /proc/mounts && "
	      "xfs_io -f -c 'falloc 0 %" PRIu64 "' -c 'pwrite -q -b 1m 0 %" PRIu64
	      "' -c syncfs " FILE_PATH,
	      device, device, size, size);
}

void unmount(void)
{
	shell("umount /mnt/bench");
}

void set_profile(const char *profile)
{
	device_write("profile", profile);
	device_write("stats/reset", "1");
}

double histogram_p99(const char *name)
{
	FILE *file = fopen(text_of(DEVICE_SYSFS "/histograms/%s", name), "r");
	u64 counts[NVDC_BUCKETS] = { 0 }, least, count, total = 0, above = 0;
	unsigned int bucket = NVDC_BUCKETS - 1;

	if (!file)
		err(1, "histograms/%s", name);
	while (fscanf(file, "%" SCNu64 " %" SCNu64, &least, &count) == 2)
		total += counts[nvdc_bucket_of(least)] = count;
	fclose(file);
	while (bucket && 100 * (above += counts[bucket]) <= total)
		bucket--;
	return nvdc_bucket_start(bucket + 1);
}
