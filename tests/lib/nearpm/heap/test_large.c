// SPDX-License-Identifier: MIT
/*
 * Heaps of over 4 GiB, in sparse files.
 *
 * samples/heap-v3.xz has the lines of a heap, each after its offset, but for those with only zeros
 * or only free units' words. An empty line ahead of them has the offset of the words. The root is a
 * shelf beyond 4 GiB that has had 30 transactions of seed 1, and all of the next but the commit.
 */
#include <fcntl.h>

#include "common/crc32c.h"
#include "heap_fixture.h"
#include "nearpm/heap/heap.h"

#define GIB (1ull << 30)
#define SAMPLE_SIZE (4 * GIB + (1 << 20))

/* In place of libc's, so that the tests need no room. */
int posix_fallocate(int fd, off_t offset, off_t size)
{
	return lseek(fd, 0, SEEK_END) < offset + size && ftruncate(fd, offset + size) ? errno : 0;
}

/* Until the heap is closed, it hands out nothing below @offset. */
static void skip_to(int id, u64 offset)
{
	struct space *space = &heap_find(id)->space;
	struct block block;

	assert_ok(space_reserve(space, offset - space->records.first_unit, &block));
}

LOOP_TEST(transactions_at_the_end_of_16_gib, 0, DEVICE_COUNT)
{
	struct shelf_copy copy = { .seed = _i }, lost;
	nearpm_oid shelf;
	int heap;

	assert_ok(NearPM_init_device(devices[_i]));
	heap = create_growing_heap(16 * GIB, 2);
	skip_to(heap, 15 * GIB);
	shelf = nearpm_root(heap, sizeof(struct shelf));
	ck_assert_uint_eq(shelf >> 32, heap + 3);
	while (copy.count < scaled(100))
		assert_ok(shelf_transact_in(heap, shelf, &copy));
	lost = copy;
	assert_ok(nearpm_tx_begin(heap) ?: shelf_update(shelf, &lost));
	reopen_pool(heap);
	ck_assert_uint_eq(nearpm_root(heap, sizeof(struct shelf)), shelf);
	ck_assert_int_eq(shelf_check(shelf, &copy) + 1, objects_in(heap));
}

TEST(an_object_may_lie_across_two_ids)
{
	int heap = create_heap(POOL, 5 * GIB, 1, 0);
	nearpm_oid oid = 0, last;
	char *bytes;

	skip_to(heap, 4 * GIB - 4 * UNIT);
	assert_ok(nearpm_alloc(heap, &oid, 8 * UNIT));
	bytes = nearpm_direct(oid);
	last = oid + 8 * UNIT - 1;
	ck_assert(oid >> 32 == (u64)heap && last >> 32 == (u64)heap + 1);
	ck_assert(nearpm_direct(last) == bytes + 8 * UNIT - 1 &&
		  nearpm_direct_slow(last) == nearpm_direct(last));
	assert_ok(nearpm_persist(last, 1));

	assert_ok(nearpm_tx_begin(heap) ?: nearpm_tx_add_range(oid, 8 * UNIT));
	memset(bytes, 1, 8 * UNIT);
	assert_fails(nearpm_tx_add_range(last + GIB, 1), ERANGE, "outside");
	assert_fails(nearpm_tx_add_range(last + 4 * GIB, 1), EXDEV, "one heap");
	assert_ok(nearpm_tx_abort());
	ck_assert_ptr_null(memchr(bytes, 1, 8 * UNIT));

	assert_ok(nearpm_realloc(heap, &oid, 8 * UNIT, 9 * UNIT) ?: nearpm_free(&oid));
	ck_assert_uint_eq(objects_in(heap), 0);
	assert_ok(nearpm_pool_close(heap));
	ck_assert_ptr_null(nearpm_direct(last));
}

TEST(no_two_open_pools_share_an_id)
{
	struct nearpm_pool_opts opts = { sizeof(opts), .id = INT32_MAX };

	assert_fails(nearpm_heap_create("a", 5 * GIB, &opts), EINVAL, "2 ids");
	assert_ok(nearpm_pool_close(create_heap("small", 1 << 20, 1, 102)));
	create_heap("large", 9 * GIB, 1, 100);
	assert_fails(nearpm_pool_open("small"), EEXIST, "id 102");
	create_heap("next", 1 << 20, 1, 103);
	assert_ok(nearpm_pool_close(100) ?: nearpm_pool_open("small"));
	assert_fails(nearpm_pool_open("large"), EEXIST, "id 102");
}

struct line {
	u64 offset;
	char bytes[NEARPM_LINE];
};

/* From the manual, not from the library. */
static void write_free_words(int fd, const struct line *lines)
{
	/* It is the header's second line. */
	const struct nearpm_geometry *geometry = (const void *)lines[2].bytes;
	const size_t count = SAMPLE_SIZE / UNIT;
	u64 *words = calloc(count, sizeof(*words));

	for (u32 unit = 0; unit < count; unit++)
		words[unit] = (u64)pm_crc32c(geometry->salt, (u32[]){ 254, unit }, 8) << 32 | 254;
	ck_assert_int_gt(pwrite(fd, words, count * sizeof(*words), lines[0].offset), 0);
	free(words);
}

TEST(version_3_recovers)
{
	struct shelf_copy copy = { .seed = 1 };
	int fd = open(POOL, O_RDWR | O_CREAT, 0600), heap;
	struct line *lines;
	nearpm_oid shelf;
	size_t size;

	unpack_sample("heap-v3.xz", "lines");
	lines = (void *)read_file("lines", &size);
	ck_assert_int_eq(ftruncate(fd, SAMPLE_SIZE), 0);
	write_free_words(fd, lines);
	for (size_t i = 1; i < size / sizeof(*lines); i++)
		ck_assert_int_gt(pwrite(fd, lines[i].bytes, NEARPM_LINE, lines[i].offset), 0);
	free(lines);
	close(fd);

	heap = open_pool();
	shelf = nearpm_root(heap, sizeof(struct shelf));
	ck_assert(info_of(heap).rolled_back == 1 && shelf >> 32 == (u64)heap + 1);
	ck_assert_int_eq(shelf_check(shelf, &copy) + 1, objects_in(heap));
	ck_assert_uint_eq(copy.count, 30);
}
