/* SPDX-License-Identifier: MIT */
/* What libgpm's suites add to fixture.h. The two libraries share their error message. */
#ifndef TESTS_LIB_GPM_FIXTURE_H
#define TESTS_LIB_GPM_FIXTURE_H

#include <gpm.h>

#include "../fixture.h"
#include "common/crc32c.h"

#define FILE_NAME "file"
#define HEADER_BYTES 128
#define VERSION_AT 8
#define CHECKSUM_AT 12

/* For a call that gives a pointer. */
#define assert_refused(call, err, words) check_failure(#call, (call) ? 0 : -errno, err, words)

static inline void *opened(void *handle)
{
	ck_assert_msg(handle, "%s", gpm_errormsg());
	return handle;
}

/* Writes the file with another value in a field of its header, and the checksum to match. */
static inline void write_with_field(const char *bytes, size_t size, size_t offset, uint32_t value)
{
	char *copy = memcpy(malloc(size), bytes, size);
	uint32_t checksum;

	memcpy(copy + offset, &value, sizeof(value));
	memset(copy + CHECKSUM_AT, 0, sizeof(checksum));
	checksum = ~pm_crc32c(~0U, copy, HEADER_BYTES);
	memcpy(copy + CHECKSUM_AT, &checksum, sizeof(checksum));
	write_file(FILE_NAME, copy, size);
	free(copy);
}

#endif /* TESTS_LIB_GPM_FIXTURE_H */
