/* SPDX-License-Identifier: MIT */
/*
 * The devices that are up: their sysfs files, and where they are mounted. A call that takes no
 * device is about the chosen one. A failed read ends the tool.
 */
#ifndef MACHINE_DEVICE_H
#define MACHINE_DEVICE_H

#include "model/base/counters.h"
#include "profile.h"

/* The one that the module's parameters describe, and the chosen one by default. */
#define FIRST_DEVICE "nvdc0"
#define MAX_DEVICES 256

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

/* Takes nvdcN or /dev/nvdcN, and ends the tool at anything else. */
void device_choose(const char *text);
bool device_was_chosen(void);
const char *device_name(void);
const char *device_path(void);
bool device_is_first(void);
bool device_is_up(void);
/* What to add to a command line to choose it; empty for the first. */
const char *device_option(void);
/* The folder of its settings. */
const char *device_sysfs(void);

/* Names in order of number, with NULL last. */
const char **devices_up(void);
/* Those beside the chosen one, as "nvdc1 nvdc2"; NULL if there are none. */
const char *devices_beside(void);

struct device_value device_text_of(const char *device, const char *name);
u64 device_number_of(const char *device, const char *name);
bool device_borrows(const char *device);

struct device_value device_text(const char *name);
u64 device_number(const char *name);
u64 device_counter(enum counter counter);
struct profile device_profile(void);
/* Ends the tool with the driver's reason if it is refused. */
void device_write(const char *name, const char *text);

/* The latest mount of the device or of a partition, or NULL. Good until the next call. */
const struct mounted *device_mounts_of(const char *device);
const struct mounted *device_mounts(void);

#endif /* MACHINE_DEVICE_H */
