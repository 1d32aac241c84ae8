// SPDX-License-Identifier: MIT
/* libgpm's primitives: mapping files, persist regions, and grids on host threads. */
#include "gpm_fixture.h"

#define ROUNDS 3

static const struct shape {
	int blocks, threads;
} shapes[] = { { 1, 1 }, { 7, 33 }, { 3, 1024 }, { 500, 2 } };

struct relay {
	struct shape shape;
	uint32_t *batons;
	uint32_t mistakes;
};

TEST(mapped_file_keeps_its_bytes)
{
	size_t size = 10000, found = 0;
	char *bytes = opened(gpm_map(FILE_NAME, &size, true));

	ck_assert(!bytes[0] && !memcmp(bytes, bytes + 1, size - 1));
	strcpy(bytes + 9990, "last");
	assert_ok(gpm_persist(bytes + 9990, 5));
	assert_ok(gpm_unmap(bytes, size));

	bytes = opened(gpm_map(FILE_NAME, &found, false));
	ck_assert_uint_eq(found, size);
	assert_ok(gpm_unmap(bytes, size));
	bytes = opened(gpm_map(FILE_NAME, &size, true));
	ck_assert_str_eq(bytes + 9990, "last");
	assert_ok(gpm_unmap(bytes, size));
}

TEST(mapping_mistakes_are_named)
{
	size_t size = 4096;
	char *bytes;

	assert_refused(gpm_map(FILE_NAME, &size, false), ENOENT, FILE_NAME);
	assert_refused(gpm_map(NULL, &size, true), EINVAL, "NULL");
	assert_refused(gpm_map(FILE_NAME, NULL, true), EINVAL, "needs a size");
	assert_refused(gpm_map(FILE_NAME, &(size_t){ 0 }, true), EINVAL, "needs a size");
	assert_refused(gpm_map(FILE_NAME, &(size_t){ SIZE_MAX }, true), EFBIG, "16 TiB");
	assert_refused(gpm_map("no/folder", &size, true), ENOENT, "no/folder");
	assert_refused(gpm_map(".", &size, false), EISDIR, "directory");

	bytes = opened(gpm_map(FILE_NAME, &size, true));
	assert_refused(gpm_map(FILE_NAME, &size, false), EBUSY, "already open");
	assert_fails(gpm_unmap(bytes, 100), EINVAL, "4096 bytes, not 100");
	assert_fails(gpm_unmap(bytes + 1, size), EBADF, "gpm_map()");
	assert_fails(gpmlog_close((gpmlog *)bytes), EBADF, "not a libgpm log");
	assert_ok(gpm_unmap(bytes, size));
	assert_fails(gpm_unmap(bytes, size), EBADF, "gpm_map()");
	assert_refused(gpm_map(FILE_NAME, &(size_t){ 8192 }, true), EINVAL, "4096 bytes, not 8192");
}

TEST(undrained_flush_may_outlive_its_file)
{
	size_t size = 4096;
	char *bytes = opened(gpm_map(FILE_NAME, &size, true));

	gpm_flush(bytes, size);
	assert_ok(gpm_unmap(bytes, size));
	assert_ok(gpm_drain());
}

TEST(child_inherits_no_file)
{
	gpmlog *log = opened(gpmlog_create_conv("log", 64, 1));
	gpmcp *cp = opened(gpmcp_create("checkpoints", 64, 1, 1));

	if (!fork())
		_exit(gpmlog_status(log) != -EBADF || gpmcp_restore(cp, 0) != -EBADF ||
		      gpmcp_close(cp));
	ck_assert_int_eq(wait_for_child(), 0);
	assert_ok(gpmlog_insert(log, "kept", 4, 0));
	assert_ok(gpmlog_close(log));
	assert_ok(gpmcp_close(cp));
}

TEST(persist_regions_nest)
{
	assert_fails(gpm_persist_end(), EINVAL, "no gpm_persist_begin()");
	assert_ok(gpm_persist_begin());
	assert_ok(gpm_persist_begin());
	assert_ok(gpm_persist_end());
	assert_ok(gpm_persist_end());
	assert_fails(gpm_persist_end(), EINVAL, "no gpm_persist_begin()");
}

/* In each round every baton moves one thread down its block, which works only with barriers. */
static void pass_batons(void *argument)
{
	struct relay *relay = argument;
	uint32_t *own = relay->batons + gpm_global_thread();
	const uint32_t *next = own - gpm_thread() + (gpm_thread() + 1) % gpm_threads();

	*own += gpm_global_thread() + 1;
	for (int round = 0; round < ROUNDS; round++) {
		uint32_t baton;

		gpm_sync_block();
		baton = *next;
		if (gpm_drain_block() || (int)gpm_blocks() != relay->shape.blocks ||
		    (int)gpm_block() != (own - relay->batons) / relay->shape.threads)
			gpm_compare_exchange(&relay->mistakes, 0, 1);
		*own = baton;
	}
}

LOOP_TEST(each_thread_runs_once_and_meets_at_barriers, 0, ARRAY_SIZE(shapes))
{
	const int threads = shapes[_i].threads, all = shapes[_i].blocks * threads;
	struct relay relay = { shapes[_i], calloc(all, sizeof(uint32_t)), 0 };

	assert_ok(gpm_launch(pass_batons, &relay, shapes[_i].blocks, threads));
	ck_assert_uint_eq(relay.mistakes, 0);
	for (int i = 0; i < all; i++)
		if ((int)relay.batons[i] != i - i % threads + (i + ROUNDS) % threads + 1)
			ck_abort_msg("thread %d has baton %u", i, relay.batons[i]);
	ck_assert(!gpm_threads() && !gpm_blocks());
	free(relay.batons);
}

static void launch_again(void *result)
{
	*(int *)result = gpm_launch(launch_again, result, 1, 1);
}

TEST(launch_mistakes_are_named)
{
	int inner = 0;

	assert_fails(gpm_launch(NULL, NULL, 1, 1), EINVAL, "NULL");
	assert_fails(gpm_launch(launch_again, &inner, 0, 1), EINVAL, "0 blocks");
	assert_fails(gpm_launch(launch_again, &inner, 1, 0), EINVAL, "0 threads");
	assert_fails(gpm_launch(launch_again, &inner, 1, 1025), EINVAL, "1025 threads");
	assert_fails(gpm_launch(launch_again, &inner, INT32_MAX, 2), EINVAL, "a grid 1 to");
	ck_assert_int_eq(inner, 0);
	assert_ok(gpm_launch(launch_again, &inner, 1, 1));
	assert_fails(inner, EBUSY, "cannot launch another");
}

TEST(opencl_source_has_both_headers)
{
	const char *device = strstr(gpm_opencl_source(), "#define GPM_DEVICE_H");

	ck_assert(device && strstr(device, "#endif /* GPM_LOG_H */\n#line 1\n"));
}
