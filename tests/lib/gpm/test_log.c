// SPDX-License-Identifier: MIT
/* libgpm's two kinds of log: from the host, from kernels, and when they are misused. */
#include "gpm_fixture.h"

#define BLOCKS 3
#define THREADS 40
#define PARTITIONS (BLOCKS * THREADS)
#define CAPACITY 64
#define ENTRIES 4

enum {
	CONVENTIONAL,
	HCL,
	KINDS
};

struct entry {
	uint32_t thread, number, check;
};

struct job {
	gpmlog *log;
	bool together;
	uint32_t failures;
};

static gpmlog *create_log(int kind)
{
	size_t size = PARTITIONS * CAPACITY;

	return opened(kind == HCL ? gpmlog_create_hcl(FILE_NAME, size, BLOCKS, THREADS) :
				    gpmlog_create_conv(FILE_NAME, size, PARTITIONS));
}

static gpmlog *reopen(gpmlog *log)
{
	assert_ok(gpmlog_close(log));
	return opened(gpmlog_open(FILE_NAME));
}

struct stack {
	char bytes[CAPACITY];
	int size;
};

static void random_call(gpmlog *log, int partition, struct stack *stack)
{
	int size = lrand48() % 24, padded = (size + 3) / 4 * 4, action = lrand48() % 16;
	bool held = padded <= stack->size;
	char bytes[CAPACITY + 1] = { 0 }, *entry = bytes + 1;

	if (action < 8) {
		bool fits = stack->size + padded <= CAPACITY;

		for (int i = 0; i < size; i++)
			entry[i] = lrand48();
		memset(entry + size, 'x', 4);
		ck_assert_int_eq(gpmlog_insert(log, entry, size, partition), fits ? 0 : -ENOSPC);
		memset(entry + size, 0, 4);
		memcpy(stack->bytes + stack->size, entry, fits * padded);
		stack->size += fits * padded;
	} else if (action < 12) {
		ck_assert_int_eq(gpmlog_read(log, entry, size, partition), held ? 0 : -ENODATA);
		ck_assert(!held || !memcmp(entry, stack->bytes + stack->size - padded, size));
		ck_assert_int_eq(entry[size], 0);
	} else if (action < 15) {
		ck_assert_int_eq(gpmlog_remove(log, size, partition), held ? 0 : -ENODATA);
		stack->size -= held * padded;
	} else {
		assert_ok(gpmlog_clear(log, partition));
		stack->size = 0;
	}
}

LOOP_TEST(partitions_behave_as_stacks, 0, KINDS)
{
	static struct stack stacks[PARTITIONS];
	gpmlog *log = create_log(_i);
	char found[CAPACITY];

	ck_assert(gpmlog_partitions(log) == PARTITIONS && gpmlog_capacity(log) == CAPACITY);
	srand48(1);
	for (int round = 0; round < 8; round++) {
		for (int call = 0; call < 2000; call++) {
			int partition = lrand48() % PARTITIONS;

			random_call(log, partition, &stacks[partition]);
		}
		if (round == 4) {
			assert_ok(gpmlog_clear_all(log));
			memset(stacks, 0, sizeof(stacks));
		}
		log = reopen(log);
		for (int i = 0; i < PARTITIONS; i++) {
			ck_assert_int_eq(gpmlog_size(log, i), stacks[i].size);
			assert_ok(gpmlog_read(log, found, stacks[i].size, i));
			ck_assert(!memcmp(found, stacks[i].bytes, stacks[i].size));
		}
	}
	assert_ok(gpmlog_close(log));
}

static void insert_entries(void *argument)
{
	struct job *job = argument;

	for (uint32_t i = 0; i < ENTRIES; i++) {
		struct entry entry = { gpm_global_thread(), i, ~(gpm_global_thread() + i) };

		if (job->together ? gpmlog_insert_block(job->log, &entry, sizeof(entry)) :
				    gpmlog_insert(job->log, &entry, sizeof(entry), GPMLOG_OWN))
			__atomic_fetch_add(&job->failures, 1, __ATOMIC_RELAXED);
	}
}

/* Each thread's entries must be whole, in order, and in the partition that is its own. */
static void take_entries(gpmlog *log, uint32_t threads)
{
	uint32_t *taken = calloc(threads, sizeof(*taken)), total = 0;
	struct entry entry;

	for (int i = 0; i < gpmlog_partitions(log); i++) {
		for (; !gpmlog_read(log, &entry, sizeof(entry), i); total++) {
			if (entry.thread >= threads ||
			    entry.check != ~(entry.thread + entry.number) ||
			    (int)entry.thread % gpmlog_partitions(log) != i ||
			    entry.number != ENTRIES - ++taken[entry.thread] ||
			    gpmlog_remove(log, sizeof(entry), i))
				ck_abort_msg("partition %d has a wrong entry", i);
		}
	}
	ck_assert_uint_eq(total, threads * ENTRIES);
	assert_ok(gpmlog_status(log));
	free(taken);
}

LOOP_TEST(threads_log_to_their_own_partitions, 0, 2 * KINDS)
{
	struct job job = { create_log(_i % KINDS), _i / KINDS, 0 };

	assert_ok(gpm_launch(insert_entries, &job, BLOCKS, THREADS));
	ck_assert_uint_eq(job.failures, 0);
	job.log = reopen(job.log);
	take_entries(job.log, PARTITIONS);
	assert_ok(gpmlog_close(job.log));
}

TEST(thousands_of_threads_share_two_partitions)
{
	const int blocks = 128, threads = 64;
	size_t size = blocks * threads * ENTRIES * sizeof(struct entry);
	struct job job = { opened(gpmlog_create_conv(FILE_NAME, size, 2)), false, 0 };

	assert_ok(gpm_launch(insert_entries, &job, blocks, threads));
	job.log = reopen(job.log);
	take_entries(job.log, blocks * threads);
	assert_ok(gpmlog_close(job.log));
}

LOOP_TEST(full_log_refuses_and_loses_nothing, 0, 2 * KINDS)
{
	struct job job = { create_log(_i % KINDS), _i / KINDS, 0 };

	/* A partition has room for five entries. */
	assert_ok(gpm_launch(insert_entries, &job, BLOCKS, THREADS));
	assert_ok(gpm_launch(insert_entries, &job, BLOCKS, THREADS));
	ck_assert_uint_eq(job.failures, 3 * PARTITIONS);
	assert_fails(gpmlog_status(job.log), ENOSPC, "too full for the entry: it takes 64 bytes");
	assert_ok(gpmlog_status(job.log));
	assert_fails(gpmlog_insert(job.log, "", SIZE_MAX, 5), ENOSPC, "partition 5 ");

	job.log = reopen(job.log);
	for (int i = 0; i < PARTITIONS; i++)
		assert_ok(gpmlog_remove(job.log, sizeof(struct entry), i));
	take_entries(job.log, PARTITIONS);
	assert_ok(gpmlog_close(job.log));
}

LOOP_TEST(threads_outside_an_hcl_grid_are_refused, 0, 2)
{
	struct job job = { create_log(HCL), _i, 0 };

	assert_ok(gpm_launch(insert_entries, &job, BLOCKS + 1, THREADS + 1));
	ck_assert_uint_eq(job.failures, ENTRIES * (BLOCKS + THREADS + 1));
	assert_fails(gpmlog_status(job.log), EINVAL, "first 3 blocks of 40 threads");
	assert_ok(gpmlog_close(reopen(job.log)));
}

LOOP_TEST(bad_partitions_and_handles_are_named, 0, KINDS)
{
	gpmlog *log = create_log(_i);
	size_t size;
	char *before = read_file(FILE_NAME, &size), word[4] = { 0 };

	ck_assert_uint_eq(gpmlog_mapped_size(log), size);
	assert_fails(gpmlog_insert(log, word, 4, PARTITIONS), EINVAL, "120 is out of range");
	assert_fails(gpmlog_read(log, word, 4, -2), EINVAL, "-2 is out of range");
	assert_fails(gpmlog_remove(log, 4, INT32_MAX), EINVAL, "the log has 120");
	assert_fails(gpmlog_clear(log, INT32_MIN), EINVAL, "out of range");
	assert_fails(gpmlog_size(log, GPMLOG_OWN), EINVAL, "only a kernel's");
	assert_fails(gpmlog_insert_block(log, word, 4), EINVAL, "only a kernel's");
	assert_fails(gpmlog_status(log), EINVAL, "120 is out of range");
	assert_fails(gpmlog_read(log, word, 1, 7), ENODATA, "partition 7 of the log holds fewer");
	assert_fails(gpmlog_remove(log, SIZE_MAX, 7), ENODATA, "holds fewer");
	assert_ok(gpmlog_status(log));
	assert_refused(gpmlog_open(FILE_NAME), EBUSY, "already open");

	assert_fails(gpmlog_insert(NULL, word, 4, 0), EINVAL, "NULL");
	assert_fails(gpmlog_clear_all(NULL), EBADF, "not a libgpm log");
	assert_ok(gpmlog_close(log));
	assert_fails(gpmlog_close(log), EBADF, "not a libgpm log");
	assert_fails(gpmlog_status(log), EBADF, "not a libgpm log");
	assert_refused(gpmlog_mapped_size(log), EBADF, "not a libgpm log");
	assert_refused(gpmlog_create_conv(FILE_NAME, 64, 1), EEXIST, FILE_NAME);

	/* Only the record of the refusal has changed. */
	memset(before + HEADER_BYTES + 8, PARTITIONS, 1);
	assert_file_holds(FILE_NAME, before, size);
	free(before);
}

TEST(bad_shapes_make_no_file)
{
	assert_refused(gpmlog_create_conv(NULL, 64, 1), EINVAL, "NULL");
	assert_refused(gpmlog_create_conv(FILE_NAME, 0, 1), EINVAL, "size 0");
	assert_refused(gpmlog_create_conv(FILE_NAME, 64, 0), EINVAL, "partitions, not 0");
	assert_refused(gpmlog_create_conv(FILE_NAME, SIZE_MAX, 2), EFBIG, "1 GiB");
	assert_refused(gpmlog_create_hcl(FILE_NAME, 64, -1, -1), EINVAL, "-1 blocks");
	assert_refused(gpmlog_create_hcl(FILE_NAME, 64, 1, 1025), EINVAL, "1025 threads");
	assert_refused(gpmlog_create_hcl(FILE_NAME, 64, 1 << 22, 1024), EINVAL, "a log 1 to");
	assert_refused(gpmlog_create_hcl(FILE_NAME, 1UL << 50, 1 << 14, 1024), EFBIG, "16 TiB");
	assert_refused(gpmlog_open(FILE_NAME), ENOENT, FILE_NAME);
}

static void log_own_number(void *log)
{
	uint32_t words[] = { gpm_thread(), 100 + gpm_thread() };

	gpmlog_insert(log, words, sizeof(words), GPMLOG_OWN);
}

TEST(a_warp_fills_whole_lines)
{
	gpmlog *log = opened(gpmlog_create_hcl(FILE_NAME, 32 * 8, 1, 32));
	const uint32_t *words = (const uint32_t *)log + log->words_offset / 4;

	assert_ok(gpm_launch(log_own_number, log, 1, 32));
	ck_assert_uint_eq((uintptr_t)words % 128, 0);
	for (uint32_t i = 0; i < 32; i++)
		ck_assert(words[i] == i && words[32 + i] == 100 + i);
	assert_ok(gpmlog_close(log));
}

LOOP_TEST(truncation_while_open_is_an_error, 0, KINDS)
{
	gpmlog *log = create_log(_i);

	ck_assert_int_eq(truncate(FILE_NAME, 0), 0);
	assert_fails(gpmlog_clear_all(log), EFAULT, "truncated");
	assert_ok(gpmlog_close(log));
}
