// SPDX-License-Identifier: MIT
/*
 * A heap's stored records: samples that never change, and damage.
 *
 * The root of samples/heap-v1.xz is a shelf that has had 30 transactions of seed 1, and all of
 * the next but the commit. That of heap-v2.xz is an office with the same past, whose log of 4096
 * bytes has grown by three extents.
 */
#include <fcntl.h>

#include "heap_fixture.h"

#define HEAP_SIZE (256 << 10)
#define ROOT_RECORD 64
/* Of a slab of 1024-byte blocks. */
#define SLAB_BLOCKS 15

static int open_sample(int version)
{
	unpack_sample(version == 1 ? "heap-v1.xz" : "heap-v2.xz", POOL);
	return open_pool();
}

static int check_heap(int heap)
{
	return nearpm_heap_get_info(heap, &(struct nearpm_heap_info){ .struct_size = 4096 });
}

static void assert_no_root(int heap)
{
	assert_no_object(nearpm_root(heap, 8), "damaged");
	ck_assert_int_eq(errno, EUCLEAN);
	assert_fails(check_heap(heap), EUCLEAN, "damaged");
}

LOOP_TEST(samples_recover_and_go_on, 0, 2 * DEVICE_COUNT)
{
	const int version = 1 + _i % 2;
	int (*check)(nearpm_oid, struct shelf_copy *) = version == 1 ? shelf_check : office_check;
	struct shelf_copy copy = { .seed = 1 };
	nearpm_oid root, large;
	int heap;

	assert_ok(NearPM_init_device(devices[_i / 2]));
	heap = open_sample(version);
	root = nearpm_root(heap, 0);
	ck_assert_int_eq(check(root, &copy) + 1, objects_in(heap));
	ck_assert(copy.count == 30 && info_of(heap).rolled_back == 1);

	for (int i = 0; i < 20; i++)
		assert_ok(version == 1 ? shelf_transact(root, &copy) :
					 office_transact(root, &copy));
	assert_ok(nearpm_alloc(heap, &large, info_of(heap).log_size + UNIT));
	assert_ok(nearpm_tx_begin(heap) ?: nearpm_tx_add_range(large, info_of(heap).log_size + 8));
	((char *)nearpm_direct(large))[info_of(heap).log_size] = 1;
	reopen_pool(heap);
	ck_assert(!((char *)nearpm_direct(large))[info_of(heap).log_size]);
	ck_assert_int_eq(check(root, &copy) + 2, objects_in(heap));
	/* It has kept its version. */
	ck_assert_int_eq(((char *)nearpm_direct(root) - (uint32_t)root)[8], version);
}

/* It has no checksums, but its records must agree with each other. */
LOOP_TEST(version_1_notices_what_it_can, 0, 5)
{
	int heap = open_sample(1);
	unsigned char *data = nearpm_pool_data(heap, NULL);
	nearpm_oid root = nearpm_root(heap, 0);
	unsigned char *slab = (unsigned char *)nearpm_direct(root) - (uint32_t)root % 4096;
	unsigned char *const places[] = { data, data + 9, data + 20, data + 65, slab };

	*places[_i] ^= 2;
	assert_no_root(reopen_pool(heap));
}

static nearpm_oid small;

/* A slab with a root and another block, and then a large block. */
static int create_furnished_heap(void)
{
	int heap;
	nearpm_oid large;

	assert_ok(NearPM_init_device("cpu"));
	heap = create_growing_heap(HEAP_SIZE, 1);
	ck_assert(nearpm_root(heap, 1024));
	assert_ok(nearpm_alloc(heap, &small, 1024) ?: nearpm_alloc(heap, &large, 2 * UNIT));
	return heap;
}

static unsigned char *record_at(int heap, size_t offset)
{
	return (unsigned char *)nearpm_pool_data(heap, NULL) + offset;
}

TEST(any_flipped_bit_of_the_root_record_is_noticed)
{
	int heap = create_furnished_heap();

	for (int bit = 0; bit < 8 * ROOT_RECORD; bit++) {
		*record_at(heap, bit / 8) ^= 1 << bit % 8;
		assert_no_root(reopen_pool(heap));
		assert_fails(nearpm_free(&small), EUCLEAN, "damaged");
		*record_at(heap, bit / 8) ^= 1 << bit % 8;
	}
	memset(record_at(heap, 0), 0, ROOT_RECORD);
	assert_no_root(reopen_pool(heap));
}

/* Gives the bytes their value back afterwards. */
static void assert_noticed(int heap, size_t offset, const void *bytes, size_t size)
{
	unsigned char right[8];
	nearpm_oid oid;

	memcpy(right, record_at(heap, offset), size);
	memcpy(record_at(heap, offset), bytes, size);
	assert_fails(check_heap(heap), EUCLEAN, "damaged");
	reopen_pool(heap);
	assert_fails(nearpm_alloc(heap, &oid, 1024), EUCLEAN, "damaged");
	assert_fails(nearpm_free(&small), EUCLEAN, "damaged");
	assert_fails(check_heap(heap), EUCLEAN, "damaged");
	memcpy(record_at(heap, offset), right, size);
	assert_ok(check_heap(heap));
}

/* Those of the slab, of the large block's two units, and of a free one. */
LOOP_TEST(a_flipped_zeroed_or_misplaced_word_is_noticed, 0, 4)
{
	int heap = create_furnished_heap();
	size_t offset = ROOT_RECORD + 8 * _i;
	uint64_t word, next;

	memcpy(&word, record_at(heap, offset), 8);
	memcpy(&next, record_at(heap, offset + 8), 8);
	for (int bit = 0; bit < 64; bit++)
		assert_noticed(heap, offset, &(uint64_t){ word ^ 1ull << bit }, 8);
	assert_noticed(heap, offset, &(uint64_t){ 0 }, 8);
	assert_noticed(heap, offset, &next, 8);
}

TEST(a_flipped_or_zeroed_state_is_noticed)
{
	int heap = create_furnished_heap();

	/* The units start on the page after the words. */
	for (size_t offset = 4096; offset < 4096 + SLAB_BLOCKS; offset++) {
		for (int bit = 0; bit < 8; bit++)
			assert_noticed(heap, offset,
				       &(uint8_t){ *record_at(heap, offset) ^ 1 << bit }, 1);
		assert_noticed(heap, offset, "\0", 1);
		assert_noticed(heap, offset, "\1", 1);
	}
}

/* Each line of entries and links, in the log's own place and in two extents. */
TEST(a_damaged_grown_log_is_refused_untouched)
{
	int heap = create_growing_heap(HEAP_SIZE, 1), fd = open(POOL, O_WRONLY);
	nearpm_oid root = nearpm_root(heap, 2 * UNIT);
	const size_t extents = (uint32_t)root + 2 * UNIT;
	size_t size;
	char *image;

	assert_ok(nearpm_tx_begin(heap));
	for (int i = 0; i < 600; i++)
		assert_ok(nearpm_tx_add_range(root + 8 * i, 8));
	assert_ok(nearpm_pool_close(heap));
	image = read_file(POOL, &size);
	for (size_t line = 0; line < (SMALLEST_LOG + 2 * UNIT) / 64; line++) {
		size_t at = 64 * line + line % 64;

		at += at < SMALLEST_LOG ? LOGS_OFFSET : extents - SMALLEST_LOG;
		ck_assert_int_eq(pwrite(fd, &(char){ image[at] ^ 4 }, 1, at), 1);
		assert_fails(nearpm_pool_open(POOL), EUCLEAN, "damaged");
		ck_assert_int_eq(pwrite(fd, image + at, 1, at), 1);
	}
	assert_file_holds(POOL, image, size);
	open_pool();
	free(image);
	close(fd);
}
