/* SPDX-License-Identifier: MIT */
/* The loaded device: its sysfs files, and where it is mounted. A failed read ends the tool. */
#ifndef MACHINE_DEVICE_H
#define MACHINE_DEVICE_H

#include "model/base/counters.h"
#include "profile.h"

#define DEVICE "/dev/nvdc0"
#define DEVICE_SYSFS "/sys/block/nvdc0/nvdc"

enum counter {
#define X(name) COUNTER_##name,
	NVDC_COUNTERS(X)
#undef X
};

struct device_value {
	char text[4096];
};

struct mounted {
	const char *folder;
	const char *type;
	bool has_dax; /* for every file */
	bool is_covered; /* by another file system, on the same folder */
	struct mounted *earlier;
};

struct device_value device_text(const char *name);
u64 device_number(const char *name);
u64 device_counter(enum counter counter);
struct profile device_profile(void);
/* Ends the tool with the driver's reason if it is refused. */
void device_write(const char *name, const char *text);

/* The latest mount of the device or of a partition, or NULL. Good until the next call. */
const struct mounted *device_mounts(void);

#endif /* MACHINE_DEVICE_H */
