// SPDX-License-Identifier: GPL-2.0
/*
 * The magic numbers, versions and checksums of the stored formats.
 */
#include "compat.h"
#include "nvdc/media/format.h"

static __le32 header_checksum(const void *header)
{
	const u8 *bytes = header;
	u32 crc = nvdc_crc32c(~0, bytes, offsetof(struct nvdc_seal, checksum));

	crc = nvdc_crc32c(crc, bytes + sizeof(struct nvdc_seal),
			  NVDC_HEADER_SIZE - sizeof(struct nvdc_seal));
	return cpu_to_le32(~crc);
}

void nvdc_seal(void *header, const char *magic)
{
	struct nvdc_seal *seal = header;

	memcpy(seal->magic, magic, sizeof(seal->magic));
	seal->version = cpu_to_le32(NVDC_STORED_VERSION);
	seal->checksum = header_checksum(header);
}

enum nvdc_seal_state nvdc_seal_check(const void *header, const char *magic)
{
	const struct nvdc_seal *seal = header;

	if (memcmp(seal->magic, magic, sizeof(seal->magic)))
		return NVDC_SEAL_ABSENT;
	if (le32_to_cpu(seal->version) > NVDC_STORED_VERSION)
		return NVDC_SEAL_NEWER;
	return seal->checksum == header_checksum(header) ? NVDC_SEAL_VALID : NVDC_SEAL_DAMAGED;
}

__le32 nvdc_record_checksum(const struct nvdc_buffer_record *record)
{
	return cpu_to_le32(~nvdc_crc32c(~0, record, offsetof(struct nvdc_buffer_record, checksum)));
}
