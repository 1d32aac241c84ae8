// SPDX-License-Identifier: MIT
/*
 * libgpm on a file system without DAX, which the crash explorer cannot judge. This file stands in
 * for pmem_msync(). It keeps the file as its disk would, and can fail. The page cache may write any
 * page early, so before each sync it keeps an image for each page that could have gone alone.
 */
#include <libpmem.h>

#include "gpm_fixture.h"

#define PAGE 4096
#define MAX_IMAGES 200
#define THREADS 40
#define ELEMENT_BYTES (3 * PAGE)

static const char *watched;
static char *disk, *images[MAX_IMAGES];
static size_t file_size, image_count;
/* The sync that fails, counted from 1. */
static unsigned int failing_sync;
static char element[ELEMENT_BYTES];

static char *keep_image(void)
{
	ck_assert_uint_lt(image_count, MAX_IMAGES);
	images[image_count] = memcpy(malloc(file_size), disk, file_size);
	return images[image_count++];
}

int pmem_msync(const void *address, size_t size)
{
	size_t start = (const char *)address - watched, end = start + size;

	if (failing_sync && !--failing_sync) {
		errno = EIO;
		return -1;
	}
	if (!disk)
		return 0;
	/* A checkpoint file's handle is not its address, but an open syncs its first page. */
	if (!watched) {
		watched = (const char *)address - (uintptr_t)address % PAGE;
		return 0;
	}
	for (size_t at = 0; at < file_size; at += PAGE) {
		size_t bytes = file_size - at < PAGE ? file_size - at : PAGE;

		if (memcmp(disk + at, watched + at, bytes))
			memcpy(keep_image() + at, watched + at, bytes);
	}
	end = (end + PAGE - 1) / PAGE * PAGE;
	start -= start % PAGE;
	memcpy(disk + start, watched + start, (end < file_size ? end : file_size) - start);
	return 0;
}

static void use_msync(void)
{
	setenv("PMEM_IS_PMEM_FORCE", "0", 1);
}

AROUND_EACH_TEST(use_msync, NULL)

static void watch(const void *base)
{
	watched = base;
	disk = read_file(FILE_NAME, &file_size);
}

static void assert_all_on_disk(void)
{
	ck_assert(!memcmp(disk, watched, file_size));
}

static void for_each_image(void (*check)(void))
{
	free(disk);
	disk = NULL;
	ck_assert_uint_ge(image_count, 6);
	while (image_count--) {
		write_file(FILE_NAME, images[image_count], file_size);
		check();
		free(images[image_count]);
	}
}

static void insert_together(void *log)
{
	uint32_t entry[] = { gpm_thread() + 1, 2, 3 };

	gpmlog_insert_block(log, entry, sizeof(entry));
}

/* Opening checks each tail against its words. */
static void check_log(void)
{
	assert_ok(gpmlog_close(opened(gpmlog_open(FILE_NAME))));
}

TEST(log_reaches_the_disk_in_order)
{
	gpmlog *log = opened(gpmlog_create_hcl(FILE_NAME, THREADS * 256, 1, THREADS));
	char entry[200];

	watch(log);
	memset(entry, 'e', sizeof(entry));
	assert_ok(gpmlog_insert(log, entry, sizeof(entry), THREADS - 1));
	assert_all_on_disk();
	assert_ok(gpm_launch(insert_together, log, 1, THREADS));
	assert_all_on_disk();
	assert_ok(gpmlog_remove(log, 12, 3));
	assert_all_on_disk();
	assert_ok(gpmlog_clear(log, 4));
	assert_all_on_disk();
	assert_ok(gpmlog_clear_all(log));
	assert_all_on_disk();
	assert_ok(gpmlog_status(log));
	assert_ok(gpmlog_close(log));
	for_each_image(check_log);
}

static gpmcp *open_with_element(void)
{
	gpmcp *cp = opened(gpmcp_open(FILE_NAME));

	assert_ok(gpmcp_register(cp, element, sizeof(element), 0));
	return cp;
}

static int save_as(gpmcp *cp, char byte)
{
	memset(element, byte, sizeof(element));
	return gpmcp_checkpoint(cp, 0);
}

static void create_with_a_checkpoint(void)
{
	gpmcp *cp;

	assert_ok(gpmcp_close(opened(gpmcp_create(FILE_NAME, sizeof(element), 1, 1))));
	cp = open_with_element();
	assert_ok(save_as(cp, 'a'));
	assert_ok(gpmcp_close(cp));
}

static void check_checkpoint(void)
{
	gpmcp *cp = open_with_element();

	assert_ok(gpmcp_restore(cp, 0));
	ck_assert(element[0] && !memcmp(element, element + 1, sizeof(element) - 1));
	assert_ok(gpmcp_close(cp));
}

TEST(checkpoints_reach_the_disk_in_order)
{
	gpmcp *cp;

	create_with_a_checkpoint();
	watch(NULL);
	cp = open_with_element();
	for (char byte = 'b'; byte < 'f'; byte++) {
		assert_ok(save_as(cp, byte));
		assert_all_on_disk();
	}
	assert_ok(gpmcp_close(cp));
	for_each_image(check_checkpoint);
}

/* The first sync is the entry's, and the second the tail's. */
LOOP_TEST(failed_sync_stops_a_log_until_it_is_reopened, 1, 3)
{
	gpmlog *log = opened(gpmlog_create_conv(FILE_NAME, 64, 1));

	assert_ok(gpmlog_insert(log, "kept", 4, 0));
	failing_sync = _i;
	assert_fails(gpmlog_insert(log, "lost", 4, 0), EIO, "open it again");
	assert_fails(gpmlog_clear(log, 0), EIO, "open it again");
	assert_fails(gpmlog_clear_all(log), EIO, "open it again");
	assert_fails(gpmlog_status(log), EIO, "open it again");
	assert_ok(gpmlog_close(log));
	log = opened(gpmlog_open(FILE_NAME));
	ck_assert_int_eq(gpmlog_size(log, 0), 4 * _i);
	assert_ok(gpmlog_close(log));
}

/* Thread 1's drain takes thread 0's entry with it, and is the one that fails. */
static void drain_for_a_neighbour(void *log)
{
	if (gpm_thread() == 1)
		gpm_drain();
	gpmlog_insert_block(log, "lost", gpm_thread() ? 0 : 4);
}

TEST(failure_in_a_neighbours_drain_is_not_missed)
{
	gpmlog *log = opened(gpmlog_create_hcl(FILE_NAME, 64, 1, 2));

	failing_sync = 1;
	assert_ok(gpm_launch(drain_for_a_neighbour, log, 1, 2));
	assert_fails(gpmlog_status(log), EIO, "msync failed");
	assert_ok(gpmlog_close(log));
	log = opened(gpmlog_open(FILE_NAME));
	ck_assert_int_eq(gpmlog_size(log, 0), 0);
	assert_ok(gpmlog_close(log));
}

LOOP_TEST(failed_sync_keeps_a_checkpoint, 1, 3)
{
	gpmcp *cp;

	create_with_a_checkpoint();
	cp = open_with_element();
	failing_sync = _i;
	assert_fails(save_as(cp, 'b'), EIO, "msync failed");
	/* Once the switch is in doubt, neither copy may be overwritten. */
	if (_i == 2)
		assert_fails(save_as(cp, 'c'), EIO, "open it again");
	assert_ok(gpmcp_close(cp));
	check_checkpoint();
	ck_assert_int_eq(element[0], _i == 1 ? 'a' : 'b');
}

TEST(failed_persist_is_reported_until_the_file_is_unmapped)
{
	size_t size = PAGE;
	char *bytes = opened(gpm_map(FILE_NAME, &size, true));
	char *other = opened(gpm_map("other", &size, true));

	assert_ok(gpm_persist_begin());
	failing_sync = 1;
	gpm_flush(bytes, 1);
	assert_fails(gpm_persist(other, 1), EIO, "msync failed");
	assert_fails(gpm_persist(bytes, 1), EIO, "msync failed");
	assert_ok(gpm_persist(other, 1));
	assert_fails(gpm_persist_end(), EIO, "not durable");
	assert_ok(gpm_unmap(bytes, size));

	bytes = opened(gpm_map(FILE_NAME, &size, false));
	assert_ok(gpm_persist_begin());
	assert_ok(gpm_persist(bytes, 1));
	assert_ok(gpm_persist_end());
}
