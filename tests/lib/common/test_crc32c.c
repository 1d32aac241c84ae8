// SPDX-License-Identifier: MIT
/* The checksum, at every length, with and without a copy. */
#include "../fixture.h"
#include "common/crc32c.h"

TEST(checksum_is_crc32c)
{
	char bytes[5000];
	uint32_t bytewise = 7;

	ck_assert_uint_eq(~pm_crc32c(~0U, "123456789", 9), 0xe3069283);
	for (size_t size = 1; size < sizeof(bytes); size++) {
		bytes[size] = size * size % 251;
		bytewise = pm_crc32c(bytewise, bytes + size, 1);
		ck_assert_uint_eq(pm_crc32c(7, bytes + 1, size), bytewise);
	}
}

static void plain_copy(void *to, const void *from, size_t size)
{
	memcpy(to, from, size);
}

TEST(checksum_with_a_copy_does_both)
{
	static char from[9000], to[sizeof(from)];

	for (size_t i = 0; i < sizeof(from); i++)
		from[i] = 1 + i * i % 251;
	for (size_t size = 0; size < sizeof(from) - 1; size++) {
		memset(to, 0, sizeof(to));
		ck_assert_uint_eq(pm_crc32c_copy(7, to, from + 1, size, plain_copy),
				  pm_crc32c(7, from + 1, size));
		ck_assert(!memcmp(to, from + 1, size) && !to[size]);
	}
}
