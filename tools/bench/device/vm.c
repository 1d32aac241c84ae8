// SPDX-License-Identifier: MIT
/* Sets up the devices of the VM, and reads the module's counters. */
#include <inttypes.h>
#include <stdarg.h>
#include <unistd.h>

#include "vm.h"

#define SYSFS "/sys/block/nvdc0/nvdc/"

bool is_icount(void)
{
	return !strcmp(getenv("NVDC_ACCEL") ?: "", "icount");
}

void machine_check(void)
{
	if (access("/run/nvdc-vm", F_OK) || !getenv("NVDC_ACCEL"))
		errx(2, "this overwrites " NVDC " and " PMEM
			", so it runs only in the VM; see --help");
	if (!access(SYSFS, F_OK))
		errx(2, "this loads the module itself; start the VM with --no-load");
}

void begin_measured(const char *name, const char *title, const char *const *columns)
{
	char full_name[64], basis[64];

	snprintf(full_name, sizeof(full_name), "nvdc-%s-%s", name, getenv("NVDC_ACCEL"));
	snprintf(basis, sizeof(basis), "measured, %s", getenv("NVDC_ACCEL"));
	table_begin(full_name, basis, title, columns);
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
	      "profile=none capacity=1G cache_size=%" PRIu64 " policy=%s && blkdiscard " NVDC,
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

static FILE *open_sysfs(const char *folder, const char *name, const char *mode)
{
	char path[128];
	FILE *file;

	snprintf(path, sizeof(path), SYSFS "%s%s", folder, name);
	file = fopen(path, mode);
	if (!file)
		err(1, "%s", path);
	return file;
}

static void write_sysfs(const char *name, const char *text)
{
	FILE *file = open_sysfs("", name, "w");

	fputs(text, file);
	if (ferror(file) || fclose(file))
		err(1, "%s=%s", name, text);
}

void set_profile(const char *profile)
{
	write_sysfs("profile", profile);
	write_sysfs("stats/reset", "1");
}

u64 stat_of(const char *name)
{
	FILE *file = open_sysfs("stats/", name, "r");
	u64 value;

	if (fscanf(file, "%" SCNu64, &value) != 1)
		errx(1, "cannot read stats/%s", name);
	fclose(file);
	return value;
}

double histogram_p99(const char *name)
{
	FILE *file = open_sysfs("histograms/", name, "r");
	u64 counts[NVDC_BUCKETS] = { 0 }, least, count, total = 0, above = 0;
	unsigned int bucket = NVDC_BUCKETS - 1;

	while (fscanf(file, "%" SCNu64 " %" SCNu64, &least, &count) == 2)
		total += counts[nvdc_bucket_of(least)] = count;
	fclose(file);
	while (bucket && 100 * (above += counts[bucket]) <= total)
		bucket--;
	return nvdc_bucket_start(bucket + 1);
}
