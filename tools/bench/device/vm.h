/* SPDX-License-Identifier: MIT */
/* The devices of the VM: loading the module, making a file, and reading histograms. */
#ifndef BENCH_VM_H
#define BENCH_VM_H

#include "base/system.h"
#include "machine/device.h"

#define DEVICE "/dev/" FIRST_DEVICE
#define DEVICE_SYSFS "/sys/block/" FIRST_DEVICE "/nvdc"

#define PAGE 4096

#define PMEM "/dev/pmem0"
#define MOUNT "/mnt/bench"
#define FILE_PATH MOUNT "/file"

bool is_icount(void);
void vm_check(void);
/* table_begin(), with the VM's mode added to the name and the title. */
void begin_measured(const char *name, const char *title, const char *const *columns);
void shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* With profile none, and nothing cached. */
void load(u64 cache_size, const char *policy);
void unload(void);
/* Mounts a new XFS with DAX, and writes FILE_PATH. */
void make_file(const char *device, u64 size);
void unmount(void);
/* Also clears the counters. */
void set_profile(const char *profile);
/* The end of the bucket that holds the 99th percentile. */
double histogram_p99(const char *name);

#endif /* BENCH_VM_H */
