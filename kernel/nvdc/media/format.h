/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the driver leaves in the backing store and in the region for a later load
 * to read. docs/durability.md describes these formats; the slot map is in model/cache/layout.h.
 */
#ifndef NVDC_FORMAT_H
#define NVDC_FORMAT_H

#include <linux/uuid.h>

#include "model/cache/layout.h"

#define NVDC_MEDIA_MAGIC "NVDCMEDA"
#define NVDC_REGION_MAGIC "NVDCREGN"
#define NVDC_STORED_VERSION 1
/* One sector, so that a disk writes all of a header or none. */
#define NVDC_HEADER_SIZE 512

/* Every version of either header starts like this. */
struct nvdc_seal {
	char magic[8];
	__le32 version;
	__le32 checksum; /* CRC-32C of the header without this field */
};

/* Ties a region to the load that last attached some media. */
struct nvdc_attachment {
	uuid_t media;
	__le64 epoch; /* counts the media's loads */
	__le64 token; /* random, since copies of the media can reach the same epoch */
};

#define NVDC_PAST_TOKENS 32

#define NVDC_MEDIA_ATTACHED 1 /* the region may hold newer pages */
#define NVDC_MEDIA_FLUSHED_TO 2 /* that load had durability=media */

/* The first page of the backing store. Media page N follows at 4096 * (N + 1). */
struct nvdc_media_header {
	struct nvdc_seal seal;
	struct nvdc_attachment attachment;
	__le64 pages;
	__le64 region_start; /* 0 for borrowed RAM */
	__le64 unsafe_shutdowns;
	__le32 flags;
	__le32 zero;
	__le64 past_tokens[NVDC_PAST_TOKENS]; /* that of epoch N is at N modulo their number */
	u8 zeros[176];
};

/* The first page of the region, while it may hold pages that the media lacks. */
struct nvdc_region_header {
	struct nvdc_seal seal;
	struct nvdc_attachment attachment;
	__le32 slots;
	__le32 buffer_pages;
	u8 zeros[456];
};

/* A write or trim that the backing store has yet to make durable. */
struct nvdc_buffer_record {
	__le64 sequence; /* from 1; record N is at N modulo the buffer's pages. 0: unused */
	__le64 page;
	__le64 trimmed; /* a number of pages, or 0 for a write of the matching buffer page */
	__le32 zero;
	__le32 checksum; /* CRC-32C of the fields above */
};

static_assert(sizeof(struct nvdc_media_header) == NVDC_HEADER_SIZE);
static_assert(sizeof(struct nvdc_region_header) == NVDC_HEADER_SIZE);
static_assert(sizeof(struct nvdc_buffer_record) == NVDC_BUFFER_RECORD_SIZE);

enum nvdc_seal_state {
	NVDC_SEAL_ABSENT,
	NVDC_SEAL_DAMAGED,
	NVDC_SEAL_NEWER,
	NVDC_SEAL_VALID,
};

/* @header is either kind. */
void nvdc_seal(void *header, const char *magic);
enum nvdc_seal_state nvdc_seal_check(const void *header, const char *magic);

__le32 nvdc_record_checksum(const struct nvdc_buffer_record *record);

#endif /* NVDC_FORMAT_H */
