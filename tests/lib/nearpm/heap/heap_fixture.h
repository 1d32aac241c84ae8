/* SPDX-License-Identifier: MIT */
/* What the suites of heaps share. */
#ifndef TESTS_LIB_HEAP_FIXTURE_H
#define TESTS_LIB_HEAP_FIXTURE_H

#include <stdio.h>

#include "../../fixture.h"
#include "heap_work.h"

#define UNIT 16384
#define SMALLEST_LOG 4096

#define assert_no_object(call, words)                                               \
	ck_assert_msg(!(call) && strstr(nearpm_errormsg(), words), "%s: %s", #call, \
		      nearpm_errormsg())

static inline int create_heap(const char *path, size_t size, unsigned int logs, int id)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_count = logs, .id = id };
	int heap = nearpm_heap_create(path, size, &opts);

	assert_ok(heap);
	return heap;
}

/* Its logs are soon outgrown. */
static inline int create_growing_heap(size_t size, unsigned int logs)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), SMALLEST_LOG, .log_count = logs };
	int heap = nearpm_heap_create(POOL, size, &opts);

	assert_ok(heap);
	return heap;
}

static inline void unpack_sample(const char *name, const char *path)
{
	size_t size;
	char *packed = read_sample(name, &size);

	write_file("sample.xz", packed, size);
	free(packed);
	ck_assert(!system("xz --decompress sample.xz") && !rename("sample", path));
}

static inline struct nearpm_heap_info heap_info_of(int heap)
{
	struct nearpm_heap_info info = { .struct_size = sizeof(info) };

	assert_ok(nearpm_heap_get_info(heap, &info));
	return info;
}

static inline uint64_t objects_in(int heap)
{
	return heap_info_of(heap).objects;
}

#endif /* TESTS_LIB_HEAP_FIXTURE_H */
