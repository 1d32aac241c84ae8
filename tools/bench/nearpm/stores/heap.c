// SPDX-License-Identifier: MIT
/*
 * Logging, on libnearpm's heaps: all objects in one, each in its own, or spread over
 * 32. A transaction covers one heap, so an operation that reaches several commits in each.
 */
#include "store.h"

#define RANDOM_POOLS 32
#define MAX_POOLS 8192
#define SMALLEST_HEAP (40 << 10)

static int heaps[MAX_POOLS], current;
static unsigned int heap_count;

static int add_heap(size_t bytes, size_t log_size)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = log_size, .log_count = 1 };
	void *data;

	if (heap_count == MAX_POOLS)
		errx(2, "the pattern EACH is limited to %d objects", MAX_POOLS);
	heaps[heap_count] =
		must(nearpm_heap_create(store_path(heap_count), bytes + log_size, &opts));
	data = nearpm_pool_data(heaps[heap_count], &bytes);
	store_prefault((char *)data - log_size, bytes + log_size);
	return heaps[heap_count++];
}

static ref object_or_end(nearpm_oid oid)
{
	must(oid ? 0 : -1);
	return oid;
}

static ref open_one(size_t bytes)
{
	if (bytes)
		add_heap(bytes, LOG_BYTES);
	else
		heaps[heap_count++] = must(nearpm_pool_open(store_path(0)));
	return object_or_end(nearpm_root(heaps[0], ROOT_BYTES));
}

static ref open_many(size_t bytes)
{
	ref root = open_one(bytes);

	while (heap_count < RANDOM_POOLS)
		add_heap(bytes, PAGE);
	return root;
}

static void close_all(void)
{
	while (heap_count)
		must(nearpm_pool_close(heaps[--heap_count]));
}

static void begin(void)
{
}

static void commit(void)
{
	if (current)
		must(nearpm_tx_commit());
	current = 0;
}

static void enter(int heap)
{
	if (heap == current)
		return;
	commit();
	must(nearpm_tx_begin(heap));
	current = heap;
}

static ref alloc_in(int heap, size_t size)
{
	enter(heap);
	return object_or_end(nearpm_tx_alloc(size));
}

static ref alloc_by_key(size_t size, uint64_t key)
{
	return alloc_in(heaps[heap_count > 1 ? key % heap_count : 0], size);
}

static ref alloc_alone(size_t size, uint64_t key __always_unused)
{
	return alloc_in(add_heap(SMALLEST_HEAP + 16 * size, PAGE), size);
}

static void release(ref object, size_t size __always_unused)
{
	enter(object >> 32);
	must(nearpm_tx_free(object));
}

static const void *peek(ref place, size_t size __always_unused)
{
	return nearpm_direct(place);
}

static void *edit(ref place, size_t size)
{
	enter(place >> 32);
	must(nearpm_tx_add_range(place, size));
	return nearpm_direct(place);
}

static uint64_t count(void)
{
	struct nearpm_heap_info info = { .struct_size = sizeof(info) };
	uint64_t objects = 0;

	for (unsigned int i = 0; i < heap_count; i++) {
		must(nearpm_heap_get_info(heaps[i], &info));
		objects += info.objects;
	}
	return objects - 1;
}

const struct store_ops heap_store = { "logging",    open_one, close_all, begin, commit,
				      alloc_by_key, release,  peek,	 edit,	count };
const struct store_ops each_store = { "each",	   open_one, close_all, begin, commit,
				      alloc_alone, release,  peek,	edit,  count };
const struct store_ops random_store = { "random",     open_many, close_all, begin, commit,
					alloc_by_key, release,	 peek,	    edit,  count };
