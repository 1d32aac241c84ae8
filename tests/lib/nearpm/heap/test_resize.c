// SPDX-License-Identifier: MIT
/* Objects and roots that change their size, and the steps that only the library's own users take. */
#include "heap_fixture.h"
#include "nearpm/heap/heap.h"

#define OBJECTS 8

struct table {
	nearpm_oid objects[OBJECTS];
};

/* What an object should hold: @marked bytes of @mark, then zeros. */
struct expected {
	size_t size;
	size_t marked;
	char mark;
};

static void assert_holds(nearpm_oid oid, const struct expected *expected)
{
	const char *bytes = nearpm_direct(oid);
	size_t at = 0;

	while (at < expected->size && bytes[at] == (at < expected->marked ? expected->mark : 0))
		at++;
	ck_assert_uint_eq(at, expected->size);
}

static void fill(nearpm_oid oid, struct expected *expected, char mark)
{
	assert_ok(nearpm_tx_add_range(oid, expected->size));
	memset(nearpm_direct(oid), mark, expected->size);
	*expected = (struct expected){ expected->size, expected->size, mark };
}

static size_t next_size(unsigned int *seed, size_t size)
{
	if (rand_r(seed) % 2)
		return max_t(long, 1, size + rand_r(seed) % 41 - 20);
	return 1 + rand_r(seed) % (16 << rand_r(seed) % 13);
}

LOOP_TEST(random_resizes_commit_abort_and_crash_whole, 0, DEVICE_COUNT)
{
	struct expected expected[OBJECTS] = { 0 };
	unsigned int seed = _i;
	struct table *table;
	nearpm_oid root;
	int heap;

	assert_ok(NearPM_init_device(devices[_i]));
	heap = create_heap(POOL, 8 << 20, 2, 0);
	root = nearpm_root(heap, sizeof(*table));
	for (unsigned int step = 0; step < scaled(300); step++) {
		const int which = rand_r(&seed) % OBJECTS, ending = rand_r(&seed) % 20;
		struct expected next = expected[which];
		unsigned int objects = 1;

		table = nearpm_direct(root);
		assert_ok(nearpm_tx_begin(heap));
		for (int again = rand_r(&seed) % 3; again >= 0; again--) {
			size_t size = next_size(&seed, next.size);

			assert_ok(nearpm_realloc(heap, &table->objects[which], next.size, size));
			next = (struct expected){ size, size < next.marked ? size : next.marked,
						  next.mark };
			assert_holds(table->objects[which], &next);
			if (rand_r(&seed) % 2)
				fill(table->objects[which], &next, 1 + step % 100);
		}
		if (ending > 3)
			expected[which] = next;
		assert_ok(ending > 3 ? nearpm_tx_commit() :
			  ending     ? nearpm_tx_abort() :
				       reopen_pool(heap));

		table = nearpm_direct(root);
		assert_holds(table->objects[which], &expected[which]);
		for (int i = 0; i < OBJECTS; i++)
			objects += expected[i].size > 0;
		ck_assert_uint_eq(objects_in(heap), objects);
	}
}

TEST(a_resize_that_fails_changes_nothing)
{
	struct expected expected = { .size = 100 };
	int heap = create_heap(POOL, 1 << 20, 0, 0);
	nearpm_oid root = nearpm_root(heap, 8), oid;

	assert_ok(nearpm_tx_begin(heap));
	oid = nearpm_tx_realloc(0, 0, 100);
	fill(oid, &expected, 'a');
	assert_no_object(nearpm_tx_realloc(oid, 100, 1 << 20), "no room");
	assert_no_object(nearpm_tx_realloc(oid, 100, SIZE_MAX), "no room");
	assert_no_object(nearpm_tx_realloc(oid, 100, 0), "0 bytes");
	assert_no_object(nearpm_tx_realloc(oid, 200, 300), "at most 112 bytes");
	assert_no_object(nearpm_tx_realloc(oid + 16, 16, 32), "no object");
	assert_no_object(nearpm_tx_realloc(root, 8, 32), "root");
	assert_no_object(nearpm_root_grow(heap, 32), "inside a transaction");
	assert_ok(nearpm_tx_commit());
	assert_no_object(nearpm_root_grow(heap, 1 << 20), "no room");
	assert_holds(oid, &expected);
	ck_assert(nearpm_root(heap, 8) == root && objects_in(heap) == 2);
}

TEST(the_root_grows_with_zeros)
{
	int heap = create_heap(POOL, 2 << 20, 0, 0);
	struct expected expected = { 0 };

	for (size_t size = 1; size < 200000; size += 1 + size / 3) {
		nearpm_oid root = nearpm_root_grow(heap, size);

		expected.size = size;
		assert_holds(root, &expected);
		assert_ok(nearpm_tx_begin(heap));
		fill(root, &expected, 1 + size % 100);
		assert_ok(nearpm_tx_commit());
		if (size % 2)
			reopen_pool(heap);
		ck_assert(nearpm_root_grow(heap, 1) == root && nearpm_root(heap, size) == root);
		ck_assert_uint_eq(objects_in(heap), 1);
	}
}

TEST(a_walk_meets_each_committed_object_once)
{
	struct heap *heap = heap_find(create_heap(POOL, 8 << 20, 0, 0));
	nearpm_oid oids[300] = { 0 }, sum = 0;
	struct block block = { 0 };
	unsigned int seed = 1, count = 0;

	for (int step = 0; step < 1000; step++) {
		nearpm_oid *oid = &oids[rand_r(&seed) % ARRAY_SIZE(oids)];

		sum -= *oid;
		assert_ok(*oid ? nearpm_free(oid) :
				 nearpm_alloc(heap->pool->id, oid, next_size(&seed, 64)));
		sum += *oid;
	}
	assert_ok(nearpm_tx_begin(heap->pool->id));
	ck_assert(nearpm_tx_alloc(64) && nearpm_tx_alloc(50000));
	for (; !space_next(&heap->space, block.offset, &block) && block.size; count++)
		sum -= heap_oid(heap, block.offset);
	assert_ok(nearpm_tx_abort());
	ck_assert(!sum && count == objects_in(heap->pool->id));
}

LOOP_TEST(late_stores_and_adopted_blocks_come_with_the_commit, 0, 2)
{
	struct heap *heap = heap_find(create_heap(POOL, 1 << 20, 0, 0));
	const nearpm_oid root = nearpm_root(heap->pool->id, 16);
	u64 *words = nearpm_direct(root);
	struct tx *tx = tx_claim(heap, true);
	struct block block;

	assert_ok(space_reserve(&heap->space, 64, &block) ?: tx_adopt(tx, &block, 64));
	assert_ok(tx_store_later(tx, heap_offset(heap, root), (u64[2]){ block.offset }, 8));
	assert_ok(tx_save_stores(tx));
	assert_ok(tx_add_unsaved(tx, heap_offset(heap, root) + 8, 8));
	words[1] = 7;
	ck_assert_uint_eq(words[0], 0);
	assert_ok(_i ? tx_commit(tx) : tx_abort(tx));
	ck_assert(words[0] == (_i ? block.offset : 0) && words[1] == 7);
	ck_assert_uint_eq(objects_in(heap->pool->id), 1 + _i);
}
