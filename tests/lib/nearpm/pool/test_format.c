// SPDX-License-Identifier: MIT
/*
 * The stored format, against a sample that never changes.
 *
 * samples/pool-v1.bin has id 7, three logs of 4096 bytes, and two pages of data.
 * Bytes 0 to 299 were committed as 'a'. Log 0 then filled 0 to 99 with 'b', 50 to
 * 249 with 'c', and 1000 to 1009 with 'd', under an undo log that it did not commit.
 * Log 1 switched page 1 to a shadow full of 's', then sealed a redo log that makes
 * 2000 to 2009 'r'; the copy did not arrive. Log 2 ended two epochs, and in the
 * third filled 3000 to 3009 with 'e'.
 */
#include "../../fixture.h"
#include "common/crc32c.h"

#define SAMPLE "pool-v1.bin"
#define SAMPLE_ID 7
#define HEADER_BYTES 256
#define VERSION_AT 8
#define FEATURES_AT 12
#define LOG_COUNT_AT 96
#define LAST_ENTRY_AT (LOGS_OFFSET + 192 + 256)

static char *sample;
static size_t sample_size;

static void load_sample(void)
{
	assert_ok(NearPM_init_device("cpu"));
	sample = read_sample(SAMPLE, &sample_size);
}

static void free_sample(void)
{
	free(sample);
}

AROUND_EACH_TEST(load_sample, free_sample)

static int open_sample(size_t size)
{
	write_file(POOL, sample, size);
	return nearpm_pool_open(POOL);
}

static void set_header_field(size_t offset, uint32_t value)
{
	uint32_t checksum;

	memcpy(sample + offset, &value, sizeof(value));
	checksum = ~pm_crc32c(~0U, sample, HEADER_BYTES - sizeof(checksum));
	memcpy(sample + HEADER_BYTES - sizeof(checksum), &checksum, sizeof(checksum));
}

LOOP_TEST(version_1_recovers, 0, DEVICE_COUNT)
{
	const char *page;
	uint64_t epoch;

	assert_ok(NearPM_init_device(devices[_i]));
	ck_assert_int_eq(open_sample(sample_size), SAMPLE_ID);
	ck_assert(info_of(SAMPLE_ID).rolled_back == 2 && info_of(SAMPLE_ID).replayed == 1);
	assert_filled(SAMPLE_ID, 0, 300, 'a');
	assert_filled(SAMPLE_ID, 300, 1700, 0);
	assert_filled(SAMPLE_ID, 2000, 10, 'r');
	assert_filled(SAMPLE_ID, 2010, 4096 - 2010, 0);
	page = nearpm_shadow_ptr(SAMPLE_ID, 0, (char *)nearpm_pool_data(SAMPLE_ID, NULL) + 4096);
	ck_assert(page[0] == 's' && !memcmp(page, page + 1, 4095));
	assert_ok(nearpm_ckpoint_epoch(SAMPLE_ID, 2, &epoch));
	ck_assert_uint_eq(epoch, 2);
}

TEST(foreign_and_truncated_files_are_named)
{
	assert_fails(nearpm_pool_open("missing"), ENOENT, "missing");
	assert_fails(nearpm_pool_open("."), EISDIR, "directory");
	assert_fails(open_sample(0), EINVAL, "empty");
	assert_fails(open_sample(100), EUCLEAN, "truncated");
	assert_fails(open_sample(sample_size - 1), EUCLEAN, "truncated");
	sample[0] = 'x';
	assert_fails(open_sample(sample_size), EINVAL, "not a NearPM pool");
}

TEST(newer_and_impossible_headers_are_named)
{
	set_header_field(VERSION_AT, 2);
	assert_fails(open_sample(sample_size), EPROTONOSUPPORT, "newer libnearpm");
	set_header_field(VERSION_AT, 1);
	set_header_field(FEATURES_AT, 1U << 31);
	assert_fails(open_sample(sample_size), EPROTONOSUPPORT, "newer libnearpm");
	set_header_field(FEATURES_AT, 0);
	set_header_field(LOG_COUNT_AT, 4);
	assert_fails(open_sample(sample_size), EUCLEAN, "impossible");
	assert_file_holds(POOL, sample, sample_size);
}

/* Damage to a log's last entry looks like a torn write, so it is left out. */
LOOP_TEST(any_damaged_byte_is_refused, 0, 3)
{
	const size_t spans[][2] = {
		{ VERSION_AT, HEADER_BYTES },
		{ HEADS_OFFSET, HEADS_OFFSET + 8 },
		{ LOGS_OFFSET, LAST_ENTRY_AT },
	};

	for (size_t at = spans[_i][0]; at < spans[_i][1]; at++) {
		sample[at] ^= 1 << at % 8;
		assert_fails(open_sample(sample_size), EUCLEAN, "damaged");
		assert_file_holds(POOL, sample, sample_size);
		sample[at] ^= 1 << at % 8;
	}
}

TEST(torn_last_entry_is_dropped)
{
	sample[LAST_ENTRY_AT + 32] ^= 1;
	ck_assert_int_eq(open_sample(sample_size), SAMPLE_ID);
	assert_filled(SAMPLE_ID, 0, 300, 'a');
	assert_filled(SAMPLE_ID, 1000, 10, 'd');
}
