// SPDX-License-Identifier: MIT
/*
 * Checkpointing and shadow paging, by whole pages as in the NearPM paper, with an epoch
 * or a switch for each operation. A reference is an offset. The first page has the
 * root and a simple allocator, which the same mechanism protects.
 */
#include "store.h"

#define GRAIN 16
#define ROOT_AT (PAGE - ROOT_BYTES)

struct allocator {
	uint64_t used; /* after the first page */
	uint64_t objects;
	ref free_lists[PAGE / GRAIN + 1];
};

static int pool;
static char *data;
static size_t data_size;

static ref open_pool(size_t bytes)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = 512 << 10, .log_count = 1,
					       .shadow_pages = 96 };
	const size_t overhead = opts.log_size + opts.shadow_pages * PAGE;

	pool = must(bytes ? nearpm_pool_create(store_path(0), bytes + overhead, &opts) :
			    nearpm_pool_open(store_path(0)));
	data = nearpm_pool_data(pool, &data_size);
	if (bytes)
		store_prefault(data - overhead, data_size + overhead);
	return ROOT_AT;
}

static void close_pool(void)
{
	must(nearpm_pool_close(pool));
}

static void begin(void)
{
}

static void commit(void)
{
	must(NearPM_commit_log(pool, 0));
}

static size_t rounded(size_t size)
{
	return (size + GRAIN - 1) / GRAIN * GRAIN;
}

static ref alloc(size_t size, uint64_t key __always_unused)
{
	ref object = size <= PAGE ? GET(struct allocator, 0, free_lists[rounded(size) / GRAIN]) : 0;

	size = rounded(size);
	ADD(struct allocator, 0, objects, 1);
	if (object) {
		SET(struct allocator, 0, free_lists[size / GRAIN], *AT(ref, object));
		memset(store.edit(object, size), 0, size);
		return object;
	}

	object = PAGE + GET(struct allocator, 0, used);
	if (object % PAGE && object % PAGE + size > PAGE)
		object += PAGE - object % PAGE;
	if (object + size > data_size)
		errx(2, "the pool is full");
	SET(struct allocator, 0, used, object + size - PAGE);
	return object;
}

static void release(ref object, size_t size)
{
	ADD(struct allocator, 0, objects, -1);
	PUT(ref, object, GET(struct allocator, 0, free_lists[rounded(size) / GRAIN]));
	SET(struct allocator, 0, free_lists[rounded(size) / GRAIN], object);
}

static uint64_t count(void)
{
	return GET(struct allocator, 0, objects);
}

static const void *peek_in_place(ref place, size_t size __always_unused)
{
	return data + place;
}

static void *edit_in_place(ref place, size_t size)
{
	expect(place % PAGE + size <= PAGE);
	must(NearPM_ckpoint_create(pool, 0, data + place - place % PAGE, PAGE));
	return data + place;
}

static void *shadow_of(ref place)
{
	void *address = nearpm_shadow_ptr(pool, 0, data + place);

	must(address ? 0 : -1);
	return address;
}

static const void *peek_by_table(ref place, size_t size)
{
	expect(place % PAGE + size <= PAGE);
	return shadow_of(place);
}

static void *edit_shadow(ref place, size_t size)
{
	must(NearPM_shadowcpy(pool, 0, data + place, size));
	return shadow_of(place);
}

const struct store_ops checkpoint_store = { "checkpointing", open_pool, close_pool, begin,
					    commit,	     alloc,	release,    peek_in_place,
					    edit_in_place,   count };
const struct store_ops shadow_store = { "shadow", open_pool, close_pool,    begin,	 commit,
					alloc,	  release,   peek_by_table, edit_shadow, count };
