// SPDX-License-Identifier: MIT
/*
 * Power cuts, which unlike SIGKILL lose what was not flushed. This file stands
 * in for lib/common/persist.c, and tracks what is sure to be durable. Before
 * each fence it keeps an image in which any other word may be old or new.
 *
 * So these are the tests of persistence and of recovery, the second and fourth
 * invariants of partitioned persist ordering. Units run late, in a seeded order.
 */
#include "common/persist.h"
#include "heap/heap_fixture.h"

#define SMALL_LOG 16384
#define REGION 8192
#define IMAGE_SIZE (LOGS_OFFSET + SMALL_LOG + 2 * REGION + 4096)
#define HEAP_IMAGE_SIZE (132 << 10)
#define TRANSACTIONS 12
#define MAX_IMAGES 2000
#define MAX_FLUSHES 64

static const char *const stepped[] = { "cpu", "embedded,schedule=1",
				       "embedded,schedule=2,devices=2,offload=0",
				       "embedded,schedule=3,devices=2,offload=0,sync=polled" };

struct image {
	char bytes[HEAP_IMAGE_SIZE];
	uint64_t committed;
};

static const char *watched;
static size_t watched_size = IMAGE_SIZE;
static char durable[HEAP_IMAGE_SIZE];
static bool by_msync; /* the pool is in the page cache, where a flush achieves nothing */
static struct image *images;
static unsigned int image_count;
static uint64_t committed;
static uint64_t random_state;
static unsigned int fences, flushed_bytes;
static int msync_error;

static struct {
	size_t offset, size;
} flushes[MAX_FLUSHES];
static unsigned int flush_count;

static void keep_image(void)
{
	struct image *image = &images[image_count++];
	uint64_t new_in_four = workload_random(&random_state) % 5;

	ck_assert_uint_le(image_count, MAX_IMAGES);
	image->committed = committed;
	for (size_t at = 0; at < watched_size; at += 8) {
		bool arrived = workload_random(&random_state) % 4 < new_in_four;

		memcpy(image->bytes + at, (arrived ? watched : durable) + at, 8);
	}
}

static void cut_then_persist(size_t offset, size_t size)
{
	keep_image();
	memcpy(durable + offset, watched + offset, size);
}

void pm_flush(const void *address, size_t size)
{
	flushed_bytes += size;
	if (!watched || by_msync)
		return;
	ck_assert_uint_lt(flush_count, MAX_FLUSHES);
	flushes[flush_count].offset = (const char *)address - watched;
	flushes[flush_count++].size = size;
}

void pm_write(void *to, const void *from, size_t size)
{
	memcpy(to, from, size);
	pm_flush(to, size);
}

void pm_copy(void *to, const void *from, size_t size)
{
	pm_write(to, from, size);
}

void pm_publish(uint64_t *to, uint64_t word)
{
	pm_write(to, &word, sizeof(word));
}

void pm_drain(void)
{
	fences++;
	for (; flush_count; flush_count--)
		cut_then_persist(flushes[flush_count - 1].offset, flushes[flush_count - 1].size);
}

int pm_msync(const void *address, size_t size)
{
	if (watched && by_msync)
		cut_then_persist((const char *)address - watched, size);
	return msync_error;
}

static void watch(struct workload *work)
{
	work->region = nearpm_pool_data(work->pool, NULL);
	watched = work->region - (IMAGE_SIZE - REGION);
	memcpy(durable, watched, IMAGE_SIZE);
}

static void record_images(struct workload *work)
{
	watch(work);
	while (committed < TRANSACTIONS) {
		assert_ok(workload_update(work));
		if (workload_random(&random_state) % 4) {
			assert_ok(workload_commit(work, committed));
			committed++;
		} else {
			assert_ok(nearpm_abort_log(work->pool, 0));
		}
		keep_image();
	}
	watched = NULL;
}

static void check_image(const struct workload *work, const struct image *image)
{
	uint64_t region[REGION / 8] = { 0 };
	struct workload copy = *work, found = *work;
	int pool;

	copy.pool = 0;
	copy.region = (char *)region;
	write_file(POOL, image->bytes, IMAGE_SIZE);
	pool = open_pool();
	found.region = nearpm_pool_data(pool, NULL);
	ck_assert_msg(workload_matches(&copy, &found, image->committed),
		      "image %td is wrong after recovery", image - images);
	assert_ok(nearpm_pool_close(pool));
}

LOOP_TEST(every_power_cut_recovers, 0, 2 * MECHANISMS * DEVICE_COUNT)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = SMALL_LOG, .log_count = 1,
					       .shadow_pages = REGION / 4096 };
	struct workload work = {
		.seed = _i, .size = REGION, .max_range = 3000, .mechanism = _i % MECHANISMS
	};

	setenv("PMEM_IS_PMEM_FORCE", _i / MECHANISMS % 2 ? "0" : "1", 1);
	random_state = _i;
	by_msync = _i / MECHANISMS % 2;
	images = calloc(MAX_IMAGES, sizeof(*images));
	assert_ok(NearPM_init_device(stepped[_i / MECHANISMS / 2]));
	work.pool = nearpm_pool_create(POOL, IMAGE_SIZE, &opts);
	assert_ok(work.pool);
	ck_assert_uint_eq(info_of(work.pool).uses_msync, by_msync);

	record_images(&work);
	assert_ok(nearpm_pool_close(work.pool));
	ck_assert_uint_gt(image_count, 4 * TRANSACTIONS);
	for (unsigned int i = 0; i < image_count; i++)
		check_image(&work, &images[i]);
	free(images);
}

/* A ledger takes three of the heap's seven units, and its log three more. */
LOOP_TEST(every_power_cut_of_a_grown_log_recovers, 0, 2 * DEVICE_COUNT)
{
	nearpm_oid office;
	int heap;

	by_msync = _i % 2;
	setenv("PMEM_IS_PMEM_FORCE", by_msync ? "0" : "1", 1);
	random_state = _i;
	images = calloc(MAX_IMAGES, sizeof(*images));
	assert_ok(NearPM_init_device(stepped[_i / 2]));
	heap = create_growing_heap(watched_size = HEAP_IMAGE_SIZE, 1);
	office = nearpm_root(heap, sizeof(struct office));
	watched = (char *)nearpm_direct(office) - (uint32_t)office;
	memcpy(durable, watched, watched_size);
	for (; committed < 2; committed++) {
		assert_ok(nearpm_tx_begin(heap) ?: ledger_update(office, 7) ?: nearpm_tx_abort());
		assert_ok(nearpm_tx_begin(heap) ?: ledger_update(office, committed + 1));
		assert_ok(nearpm_tx_commit());
	}
	keep_image();
	watched = NULL;

	ck_assert_uint_gt(image_count, 20);
	for (const struct image *image = images; image < images + image_count; image++) {
		assert_ok(nearpm_pool_close(heap));
		write_file(POOL, image->bytes, watched_size);
		open_pool();
		ck_assert_msg(ledger_holds(office, image->committed) ||
				      ledger_holds(office, image->committed + 1),
			      "image %td is wrong after recovery", image - images);
		ck_assert_uint_eq(objects_in(heap), 1);
	}
	free(images);
}

LOOP_TEST(transaction_costs_one_fence_a_range_and_two_more, 1, 5)
{
	const unsigned int ranges = _i;
	int pool = create_pool("cpu");

	fences = 0;
	flushed_bytes = 0;
	for (unsigned int i = 0; i < ranges; i++)
		log_and_fill(pool, 0, i * 64, 64, 1);
	assert_ok(NearPM_commit_log(pool, 0));
	ck_assert_uint_eq(fences, ranges + 2);
	ck_assert_uint_eq(flushed_bytes, ranges * (128 + 64) + 64);
}

LOOP_TEST(failed_sync_stops_the_pool_until_it_is_reopened, 0, DEVICE_COUNT)
{
	int pool;

	setenv("PMEM_IS_PMEM_FORCE", "0", 1);
	pool = create_pool(stepped[_i]);
	log_and_fill(pool, 0, 0, 8192, 1);
	msync_error = -EIO;
	assert_fails(NearPM_commit_log(pool, 0), EIO, "msync");
	msync_error = 0;
	assert_fails(NearPM_commit_log(pool, 0), EIO, "open it again");
	pool = reopen_pool(pool);
	assert_filled(pool, 0, 8192, 0);
	/* Once round the ring, over the slot that the failed commit used. */
	for (int i = 0; i < 40; i++)
		log_and_fill(pool, 0, 0, 2000, 2);
	assert_ok(NearPM_commit_log(pool, 0));
}
