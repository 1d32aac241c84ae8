/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A NearPM unit: checks one command against its pool and carries it out.
 * Kernel threads, library threads and callers all run this same code.
 */
#ifndef NVDC_MODEL_NEARPM_UNIT_H
#define NVDC_MODEL_NEARPM_UNIT_H

#include "model/nearpm/log.h"

/*
 * How a unit reaches pools, by the addresses at which their owner has them.
 * Those that return int may sleep, and give 0 or a negative errno. What has
 * been written, copied, published or flushed is durable after the next drain.
 */
struct nearpm_memory_ops {
	int (*read)(void *buffer, u64 address, u32 size);
	int (*write)(u64 address, const void *buffer, u32 size);
	/* The ranges do not overlap. @buffer is a page that it may use. */
	int (*copy)(u64 to, u64 from, u32 size, void *buffer);
	int (*publish)(u64 address, u64 word); /* all 8 bytes or none */
	int (*flush)(u64 address, u32 size);
	void (*drain)(void);
	u32 (*crc32c)(u32 crc, const void *buffer, size_t size);
};

/* A pool as a unit sees it. The geometry has passed nearpm_geometry_valid(). */
struct nearpm_target {
	u64 base;
	struct nearpm_geometry geometry;
};

struct nearpm_unit {
	const struct nearpm_memory_ops *memory;
	/* Data passes through here, so a checksum covers just what was written. */
	u8 buffer[NEARPM_PAGE];
};

bool nearpm_geometry_valid(const struct nearpm_geometry *geometry);

/* @command is untrusted, but must be a private copy. Its effect is durable after a drain. */
int nearpm_unit_run(struct nearpm_unit *unit, const struct nearpm_target *target,
		    const struct nearpm_command *command);

/* Writes @entry with the bytes at the address @from. The caller has checked that it fits. */
int nearpm_unit_write_entry(struct nearpm_unit *unit, const struct nearpm_target *target,
			    const struct nearpm_entry *entry, u32 log, u32 position, u64 from);
/* The same at the address @to, with @seed for its checksum. */
int nearpm_unit_put_entry(struct nearpm_unit *unit, const struct nearpm_entry *entry, u64 to,
			  u32 seed, u64 from);

#endif /* NVDC_MODEL_NEARPM_UNIT_H */
