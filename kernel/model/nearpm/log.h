/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The stored form of a NearPM log, which units write and recovery reads.
 *
 * A log is a head and a run of entries. The head holds a generation, and an
 * entry is live only if it carries that generation and a right checksum. So
 * one fence adds an entry, and one 8-byte store deletes them all.
 */
#ifndef NVDC_MODEL_NEARPM_LOG_H
#define NVDC_MODEL_NEARPM_LOG_H

#include <nearpm_ring.h>

#include "model/base/shim.h"

#define NEARPM_LINE 64
#define NEARPM_PAGE 4096

#define NEARPM_MAX_POOL_SIZE (1ULL << 44)
#define NEARPM_MAX_LOG_SIZE (1U << 30)
#define NEARPM_MAX_LOGS 1024

#define NEARPM_GENERATION_MASK ((1ULL << 48) - 1)

enum nearpm_entry_type {
	NEARPM_ENTRY_UNDO = 1,
	NEARPM_ENTRY_CHECKPOINT = 2, /* recovered as undo is */
	NEARPM_ENTRY_REDO = 3,
	NEARPM_ENTRY_SEAL = 4, /* has no range; commits the redo entries before it */
	NEARPM_ENTRY_LINK = 5, /* has no range; a heap's undo log goes on at its offset */
};

/* Followed by @size bytes, zeros, and a CRC-32C that ends on a line boundary. */
struct nearpm_entry {
	u64 generation;
	u64 offset;
	u32 size;
	u32 settled; /* a bad entry below this position is damaged, not torn */
	u32 type;
	u32 reserved;
};

static_assert(sizeof(struct nearpm_entry) == 32, "stored format");

/* The room that an entry for @size bytes takes in a log. */
static inline u32 nearpm_entry_bytes(u32 size)
{
	u32 used = sizeof(struct nearpm_entry) + size + sizeof(u32);

	return (used + NEARPM_LINE - 1) & ~(NEARPM_LINE - 1);
}

/* Ties a checksum to one place, so that a copy of an entry is not an entry. */
static inline u32 nearpm_entry_seed(const struct nearpm_geometry *geometry, u32 log, u32 position)
{
	return geometry->salt + log * geometry->log_size + position;
}

static inline u64 nearpm_log_offset(const struct nearpm_geometry *geometry, u32 log)
{
	return geometry->logs_offset + (u64)log * geometry->log_size;
}

static inline u64 nearpm_head_offset(const struct nearpm_geometry *geometry, u32 log)
{
	return geometry->heads_offset + (u64)log * NEARPM_LINE;
}

/* A head carries its own check, because only 8 bytes persist atomically. */
static inline u64 nearpm_head_encode(u64 generation)
{
	u16 check = ~(generation ^ generation >> 16 ^ generation >> 32);

	return (u64)check << 48 | generation;
}

static inline u64 nearpm_generation_next(u64 generation)
{
	return (generation + 1) & NEARPM_GENERATION_MASK;
}

static inline bool nearpm_range_is_data(const struct nearpm_geometry *geometry, u64 offset,
					u64 size)
{
	return offset >= geometry->data_offset && offset <= geometry->size &&
	       size <= geometry->size - offset;
}

static inline bool nearpm_ranges_overlap(u64 first, u64 first_size, u64 second, u64 second_size)
{
	return first_size && second_size &&
	       (first - second < second_size || second - first < first_size);
}

#endif /* NVDC_MODEL_NEARPM_LOG_H */
