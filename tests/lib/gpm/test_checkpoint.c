// SPDX-License-Identifier: MIT
/* libgpm's checkpoint groups: on every device, from several threads, and when they are misused. */
#include <sys/mman.h>

#include "gpm_fixture.h"

#define GROUPS 3
#define ELEMENTS 4
#define GROUP_BYTES 300000

struct saver {
	gpmcp *cp;
	int group, err;
};

static struct gpmcp_info group_info(gpmcp *cp, int group)
{
	struct gpmcp_info info = { .struct_size = sizeof(info) };

	assert_ok(gpmcp_get_info(cp, group, &info));
	return info;
}

static gpmcp *reopen(gpmcp *cp)
{
	assert_ok(gpmcp_close(cp));
	return opened(gpmcp_open(FILE_NAME));
}

/* Near the file's mapping, and so within the units' reach. */
static char *map_memory(size_t size)
{
	char *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	ck_assert(memory != MAP_FAILED);
	return memory;
}

static void fill(char *bytes, size_t size, uint32_t seed)
{
	for (size_t i = 0; i < size; i++)
		bytes[i] = (seed + i) * 2654435761U >> 24;
}

/* The elements use all of the group's room, and are cut at places that depend on the group. */
static void register_all(gpmcp *cp, char *memory)
{
	for (int group = 0; group < GROUPS; group++) {
		size_t cuts[ELEMENTS + 1] = { 0, 1, 130 + group, 70001 << group / 2, GROUP_BYTES };

		for (int i = 0; i < ELEMENTS; i++)
			assert_ok(gpmcp_register(cp, memory + group * GROUP_BYTES + cuts[i],
						 cuts[i + 1] - cuts[i], group));
		assert_ok(gpmcp_set_offload(cp, group, group));
	}
}

LOOP_TEST(each_group_restores_its_last_checkpoint, 0, DEVICE_COUNT)
{
	gpmcp *cp = opened(gpmcp_create(FILE_NAME, GROUP_BYTES, ELEMENTS, GROUPS));
	char *memory = map_memory(GROUPS * GROUP_BYTES), *saved = malloc(GROUPS * GROUP_BYTES);
	uint64_t counts[GROUPS] = { 0 };

	assert_ok(NearPM_init_device(devices[_i]));
	register_all(cp, memory);
	srand48(_i);
	for (int step = 0; step < 24; step++) {
		int group = step < GROUPS ? step : lrand48() % GROUPS;
		size_t at = group * GROUP_BYTES;

		fill(memory + at, GROUP_BYTES, step);
		memcpy(saved + at, memory + at, GROUP_BYTES);
		assert_ok(gpmcp_checkpoint(cp, group));
		ck_assert_uint_eq(group_info(cp, group).checkpoints, ++counts[group]);
		ck_assert_int_eq(group_info(cp, group).offloaded_bytes > 0,
				 _i && group == GPMCP_OFFLOAD_ALWAYS);
		if (step % 6 != 5)
			continue;
		memset(memory, 0, GROUPS * GROUP_BYTES);
		if (step % 12 == 5)
			register_all(cp = reopen(cp), memory);
		for (int i = 0; i < GROUPS; i++)
			assert_ok(gpmcp_restore(cp, i));
		ck_assert(!memcmp(memory, saved, GROUPS * GROUP_BYTES));
	}
	assert_ok(gpmcp_close(cp));
	free(saved);
}

/* Which way wins depends on the machine, so this checks only that the units get their turn. */
TEST(large_group_tries_the_units)
{
	const size_t size = 4 << 20;
	gpmcp *cp = opened(gpmcp_create(FILE_NAME, size, 1, 1));
	char *memory = map_memory(size);

	assert_ok(NearPM_init_device("embedded"));
	assert_ok(gpmcp_register(cp, memory, size, 0));
	for (int step = 1; step < 11; step++) {
		memset(memory, step, size);
		assert_ok(gpmcp_checkpoint(cp, 0));
		memset(memory, 0, size);
		assert_ok(gpmcp_restore(cp, 0));
		ck_assert(memory[0] == step && !memcmp(memory, memory + 1, size - 1));
	}
	ck_assert_uint_gt(group_info(cp, 0).offloaded_bytes, 0);
	assert_ok(gpmcp_close(cp));
}

TEST(missing_device_matters_only_if_it_was_asked_for)
{
	const size_t size = 4 << 20;
	gpmcp *cp = opened(gpmcp_create(FILE_NAME, size, 1, 1));

	setenv("NEARPM_DEVICE", "none", 1);
	assert_ok(gpmcp_register(cp, map_memory(size), size, 0));
	for (int step = 0; step < 5; step++)
		assert_ok(gpmcp_checkpoint(cp, 0));
	assert_ok(gpmcp_set_offload(cp, 0, GPMCP_OFFLOAD_ALWAYS));
	assert_fails(gpmcp_checkpoint(cp, 0), ENODEV, "unknown device");
	ck_assert_uint_eq(group_info(cp, 0).checkpoints, 5);
	assert_ok(gpmcp_restore(cp, 0));
	assert_ok(gpmcp_close(cp));
}

static void *save_often(void *argument)
{
	struct saver *saver = argument;

	for (int i = 0; i < 50 && !saver->err; i++)
		saver->err = gpmcp_checkpoint(saver->cp, saver->group);
	return NULL;
}

TEST(groups_can_be_saved_at_once)
{
	gpmcp *cp = opened(gpmcp_create(FILE_NAME, GROUP_BYTES, ELEMENTS, GROUPS));
	char *memory = map_memory(GROUPS * GROUP_BYTES), *other = map_memory(GROUPS * GROUP_BYTES);
	struct saver savers[GROUPS];
	pthread_t threads[GROUPS];

	fill(memory, GROUPS * GROUP_BYTES, 1);
	register_all(cp, memory);
	for (int i = 0; i < GROUPS; i++) {
		savers[i] = (struct saver){ cp, i, 0 };
		threads[i] = start_thread(save_often, &savers[i]);
	}
	for (int i = 0; i < GROUPS; i++)
		ck_assert(!pthread_join(threads[i], NULL) && !savers[i].err);
	register_all(cp = reopen(cp), other);
	for (int i = 0; i < GROUPS; i++)
		assert_ok(gpmcp_restore(cp, i));
	ck_assert(!memcmp(memory, other, GROUPS * GROUP_BYTES));
	assert_ok(gpmcp_close(cp));
}

TEST(other_sizes_are_an_error_and_no_restore)
{
	gpmcp *cp = opened(gpmcp_create(FILE_NAME, 100, 3, 1));
	char first[10] = "first", second[20] = "second";

	assert_ok(gpmcp_register(cp, first, sizeof(first), 0));
	assert_ok(gpmcp_register(cp, second, sizeof(second), 0));
	assert_ok(gpmcp_checkpoint(cp, 0));
	assert_fails(gpmcp_register(cp, first, 1, 0), EINVAL, "has only 2 elements");

	cp = reopen(cp);
	first[0] = second[0] = '-';
	assert_fails(gpmcp_restore(cp, 0), EINVAL, "has 2 elements, and 0 are registered");
	assert_fails(gpmcp_register(cp, second, sizeof(second), 0), EINVAL,
		     "element 0 of group 0 was saved with 10 bytes, not 20");
	assert_ok(gpmcp_register(cp, first, sizeof(first), 0));
	assert_fails(gpmcp_register(cp, second, 19, 0), EINVAL, "20 bytes, not 19");
	assert_fails(gpmcp_restore(cp, 0), EINVAL, "and 1 are registered");
	assert_fails(gpmcp_checkpoint(cp, 0), EINVAL, "and 1 are registered");
	ck_assert(first[0] == '-' && second[0] == '-');

	assert_ok(gpmcp_register(cp, second, sizeof(second), 0));
	assert_ok(gpmcp_restore(cp, 0));
	ck_assert(!strcmp(first, "first") && !strcmp(second, "second"));
	assert_ok(gpmcp_close(cp));
}

TEST(bad_groups_and_elements_are_named)
{
	gpmcp *cp = opened(gpmcp_create(FILE_NAME, 100, 2, 3));
	struct gpmcp_info info = group_info(cp, 2);
	char bytes[200] = { 0 };

	ck_assert(info.size == 100 && info.elements == 2 && info.groups == 3 && !info.checkpoints);
	assert_fails(gpmcp_register(cp, bytes, 1, 3), EINVAL, "group 3 is out of range");
	assert_fails(gpmcp_checkpoint(cp, -1), EINVAL, "the file has 3");
	assert_fails(gpmcp_restore(cp, INT32_MAX), EINVAL, "out of range");
	assert_fails(gpmcp_set_offload(cp, 0, 3), EINVAL, "GPMCP_OFFLOAD_");
	assert_fails(gpmcp_get_info(cp, 0, NULL), EINVAL, "struct_size");
	assert_fails(gpmcp_get_info(cp, 0, &(struct gpmcp_info){ 0 }), EINVAL, "struct_size");
	assert_fails(gpmcp_checkpoint(cp, 0), EINVAL, "no element registered");
	assert_fails(gpmcp_restore(cp, 0), ENODATA, "no checkpoint yet");
	assert_fails(gpmcp_register(cp, NULL, 1, 0), EINVAL, "needs an address");
	assert_fails(gpmcp_register(cp, bytes, 0, 0), EINVAL, "size above 0");
	assert_ok(gpmcp_register(cp, bytes, 60, 0));
	assert_fails(gpmcp_register(cp, bytes, 41, 0), ENOSPC, "room for 40 more bytes, not 41");
	assert_fails(gpmcp_register(cp, bytes, SIZE_MAX, 0), ENOSPC, "room for 40");
	assert_ok(gpmcp_register(cp, bytes + 60, 1, 0));
	assert_fails(gpmcp_register(cp, bytes, 1, 0), ENOSPC, "all of its 2 elements");
	assert_fails(gpmcp_checkpoint(NULL, 0), EINVAL, "NULL");
	assert_fails(gpmcp_close(NULL), EINVAL, "NULL");
	assert_refused(gpmcp_create(FILE_NAME, 1, 1, 1), EEXIST, FILE_NAME);

	ck_assert_int_eq(truncate(FILE_NAME, 0), 0);
	assert_fails(gpmcp_checkpoint(cp, 0), EFAULT, "truncated");
	assert_ok(gpmcp_close(cp));
}

TEST(bad_shapes_make_no_file)
{
	assert_refused(gpmcp_create(NULL, 1, 1, 1), EINVAL, "NULL");
	assert_refused(gpmcp_create(FILE_NAME, 0, 1, 1), EINVAL, "0 bytes");
	assert_refused(gpmcp_create(FILE_NAME, 1, 0, 1), EINVAL, "0 elements");
	assert_refused(gpmcp_create(FILE_NAME, 1, 1, 65537), EINVAL, "65537 groups");
	assert_refused(gpmcp_create(FILE_NAME, SIZE_MAX, 1, 1), EFBIG, "16 TiB");
	assert_refused(gpmcp_create(FILE_NAME, 1UL << 44, 65536, 65536), EFBIG, "16 TiB");
	assert_refused(gpmcp_open(FILE_NAME), ENOENT, FILE_NAME);
}
