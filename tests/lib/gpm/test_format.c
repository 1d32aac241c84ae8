// SPDX-License-Identifier: MIT
/*
 * libgpm's stored formats, against samples that never change. write_log() and
 * write_checkpoints() say what is in them, and must still give the same bytes.
 */
#include "gpm_fixture.h"

#define TAILS_AT 4096
#define SELECTORS_AT 128
#define COPY_AT(group, copy) (384 + (2 * (group) + (copy)) * 384)

enum {
	CONVENTIONAL,
	HCL,
	CHECKPOINTS,
	FORMATS
};

static const char *const names[] = { "gpm-conv-v1.bin", "gpm-hcl-v1.bin",
				     "gpm-checkpoints-v1.bin" };
static char *sample;
static size_t sample_size;
static char title[6], body[9];

static void write_log(int format)
{
	gpmlog *log = opened(format == HCL ? gpmlog_create_hcl(FILE_NAME, 64, 2, 2) :
					     gpmlog_create_conv(FILE_NAME, 64, 4));

	assert_ok(gpmlog_insert(log, "first", 5, 0));
	assert_ok(gpmlog_insert(log, "next", 4, 0));
	assert_ok(gpmlog_insert(log, "gone", 4, 1));
	assert_ok(gpmlog_remove(log, 4, 1));
	assert_ok(gpmlog_insert(log, "sixteen bytes ok", 16, 3));
	assert_ok(gpmlog_close(log));
}

static int register_group(gpmcp *cp, int group)
{
	return gpmcp_register(cp, title, sizeof(title), group) ?:
		       gpmcp_register(cp, body, sizeof(body), group);
}

static void write_checkpoints(void)
{
	gpmcp *cp = opened(gpmcp_create(FILE_NAME, 20, 2, 2));

	assert_ok(register_group(cp, 0));
	strcpy(title, "older");
	strcpy(body, "old body");
	assert_ok(gpmcp_checkpoint(cp, 0));
	strcpy(title, "newer");
	strcpy(body, "new body");
	assert_ok(gpmcp_checkpoint(cp, 0));
	assert_ok(gpmcp_close(cp));
}

static void load_sample(int format)
{
	sample = read_sample(names[format], &sample_size);
	write_file(FILE_NAME, sample, sample_size);
}

static void free_sample(void)
{
	free(sample);
}

AROUND_EACH_TEST(NULL, free_sample)

static void *open_as(int format)
{
	return format == CHECKPOINTS ? (void *)gpmcp_open(FILE_NAME) : gpmlog_open(FILE_NAME);
}

LOOP_TEST(version_1_is_still_written, 0, FORMATS)
{
	sample = read_sample(names[_i], &sample_size);
	if (_i == CHECKPOINTS)
		write_checkpoints();
	else
		write_log(_i);
	assert_file_holds(FILE_NAME, sample, sample_size);
}

LOOP_TEST(version_1_log_is_read, 0, CHECKPOINTS)
{
	char found[16];
	gpmlog *log;

	load_sample(_i);
	log = opened(gpmlog_open(FILE_NAME));
	ck_assert(gpmlog_size(log, 0) == 12 && !gpmlog_size(log, 1) && !gpmlog_size(log, 2));
	ck_assert(!gpmlog_read(log, found, 12, 0) && !memcmp(found, "first\0\0\0next", 12));
	ck_assert(!gpmlog_read(log, found, 16, 3) && !memcmp(found, "sixteen bytes ok", 16));
	assert_ok(gpmlog_close(log));
}

TEST(version_1_checkpoints_are_restored)
{
	gpmcp *cp;

	load_sample(CHECKPOINTS);
	cp = opened(gpmcp_open(FILE_NAME));
	assert_ok(register_group(cp, 0));
	assert_ok(gpmcp_restore(cp, 0));
	ck_assert(!strcmp(title, "newer") && !strcmp(body, "new body"));
	assert_fails(gpmcp_restore(cp, 1), ENODATA, "no checkpoint yet");
	assert_ok(gpmcp_close(cp));
}

TEST(dead_owners_locks_and_errors_are_cleared)
{
	gpmlog *log;

	load_sample(CONVENTIONAL);
	sample[TAILS_AT + 64] = sample[HEADER_BYTES] = 1;
	sample[HEADER_BYTES + 4] = ENOSPC;
	write_file(FILE_NAME, sample, sample_size);
	log = opened(gpmlog_open(FILE_NAME));
	ck_assert_int_eq(((char *)log)[TAILS_AT + 64], 0);
	assert_ok(gpmlog_status(log));
	assert_ok(gpmlog_insert(log, "more", 4, 0));
	assert_ok(gpmlog_close(log));
}

LOOP_TEST(foreign_newer_and_truncated_files_are_named, 0, FORMATS)
{
	load_sample(_i);
	assert_refused(open_as(_i == CHECKPOINTS ? HCL : CHECKPOINTS), EINVAL, "is not a libgpm");
	write_with_field(sample, sample_size, VERSION_AT, 2);
	assert_refused(open_as(_i), EPROTONOSUPPORT, "format version 2");
	write_file(FILE_NAME, sample, sample_size - 1);
	assert_refused(open_as(_i), EUCLEAN, "should have");
	write_file(FILE_NAME, sample, 20);
	assert_refused(open_as(_i), EUCLEAN, "damaged");
	write_file(FILE_NAME, sample, 0);
	assert_refused(open_as(_i), EINVAL, "empty");
}

LOOP_TEST(impossible_headers_are_refused, 0, FORMATS)
{
	load_sample(_i);
	for (size_t at = 16; at < HEADER_BYTES; at += 4) {
		write_with_field(sample, sample_size, at, 0xfffffff0);
		assert_refused(open_as(_i), EUCLEAN, "damaged");
	}
}

static void flip_bit(size_t at)
{
	sample[at] ^= 1 << at % 8;
	write_file(FILE_NAME, sample, sample_size);
}

static void assert_damage_is_refused(int format, size_t start, size_t size)
{
	for (size_t at = start; at < start + size; at++) {
		flip_bit(at);
		assert_refused(open_as(format), EUCLEAN, "damaged");
		assert_file_holds(FILE_NAME, sample, sample_size);
		flip_bit(at);
	}
}

LOOP_TEST(damaged_header_is_refused, 0, FORMATS)
{
	load_sample(_i);
	assert_damage_is_refused(_i, VERSION_AT, HEADER_BYTES - VERSION_AT);
}

LOOP_TEST(damaged_tails_and_entries_are_refused, 0, CHECKPOINTS)
{
	static const size_t words[] = { 3, 0, 0, 4 };

	load_sample(_i);
	for (size_t i = 0; i < 4; i++) {
		size_t lane = i / 2 * 32 + i % 2, first = TAILS_AT + 512;

		assert_damage_is_refused(_i, TAILS_AT + (_i == HCL ? 8 * lane : 128 * i), 8);
		first += _i == HCL ? i / 2 * 512 + i % 2 * 4 : 128 * i;
		for (size_t word = 0; word < words[i]; word++)
			assert_damage_is_refused(_i, first + word * (_i == HCL ? 128 : 4), 4);
	}
	memset(sample + TAILS_AT, 0, sample_size - TAILS_AT);
	write_file(FILE_NAME, sample, sample_size);
	assert_refused(gpmlog_open(FILE_NAME), EUCLEAN, "partition 0 has a wrong checksum");
}

/* The selector, the manifest and the two elements. The older copy is never offered in their place. */
LOOP_TEST(damaged_group_restores_nothing_and_spares_the_others, 0, 4)
{
	const size_t spans[][2] = {
		{ SELECTORS_AT, 8 },
		{ COPY_AT(0, 0), 40 },
		{ COPY_AT(0, 0) + 128, sizeof(title) },
		{ COPY_AT(0, 0) + 256, sizeof(body) },
	};

	load_sample(CHECKPOINTS);
	for (size_t at = spans[_i][0]; at < spans[_i][0] + spans[_i][1]; at++) {
		gpmcp *cp;

		flip_bit(at);
		cp = opened(gpmcp_open(FILE_NAME));
		assert_fails(register_group(cp, 0) ?: gpmcp_restore(cp, 0), EUCLEAN,
			     "group 0 is damaged");
		ck_assert(!title[0] && !body[0]);
		assert_file_holds(FILE_NAME, sample, sample_size);
		assert_ok(register_group(cp, 1));
		assert_ok(gpmcp_checkpoint(cp, 1));
		assert_ok(gpmcp_close(cp));
		flip_bit(at);
	}
}
