// SPDX-License-Identifier: MIT
/* Heaps: objects, transactions and translation. */

#include "heap_fixture.h"

static struct shelf *shelf_of(int heap)
{
	return nearpm_direct(nearpm_root(heap, sizeof(struct shelf)));
}

LOOP_TEST(random_transactions_match_the_reference, 0, DEVICE_COUNT)
{
	struct shelf_copy copy = { .seed = _i };
	nearpm_oid shelf;
	int heap;

	assert_ok(NearPM_init_device(devices[_i]));
	heap = create_heap(POOL, 2 << 20, 2, 0);
	shelf = nearpm_root(heap, sizeof(struct shelf));
	for (unsigned int step = 0; step < scaled(1000); step++) {
		struct shelf_copy lost = copy;

		if (step % 50 == 7) {
			assert_ok(nearpm_tx_begin(heap) ?: shelf_update(shelf, &lost));
			reopen_pool(heap);
		}
		assert_ok(shelf_transact(shelf, &copy));
		ck_assert_int_eq(shelf_check(shelf, &copy) + 1, objects_in(heap));
		ck_assert_uint_eq(copy.count, step + 1);
	}
}

#define THREADS 6

struct worker {
	pthread_t thread;
	nearpm_oid shelf;
	struct shelf_copy copy;
};

/* It ends in mid-transaction, which must give its log back. */
static void *work(void *argument)
{
	struct worker *worker = argument;
	struct shelf_copy lost;

	while (worker->copy.count < scaled(300) && !shelf_transact(worker->shelf, &worker->copy))
		;
	lost = worker->copy;
	if (!nearpm_tx_begin(worker->shelf >> 32))
		shelf_update(worker->shelf, &lost);
	return NULL;
}

LOOP_TEST(more_threads_than_logs, 0, DEVICE_COUNT)
{
	struct worker workers[THREADS] = { 0 };
	int heap, objects = 1;

	assert_ok(NearPM_init_device(devices[_i]));
	heap = create_heap(POOL, 8 << 20, 3, 0);
	for (int i = 0; i < THREADS; i++) {
		workers[i].shelf = nearpm_root(heap, THREADS * sizeof(struct shelf)) +
				   i * sizeof(struct shelf);
		workers[i].copy.seed = i;
		workers[i].thread = start_thread(work, &workers[i]);
	}
	for (int i = 0; i < THREADS; i++) {
		pthread_join(workers[i].thread, NULL);
		objects += shelf_check(workers[i].shelf, &workers[i].copy);
		ck_assert_uint_eq(nearpm_load(struct shelf, workers[i].shelf, count), scaled(300));
	}
	ck_assert_int_eq(objects, objects_in(heap));
}

/* Fills the heap with a list. Gives the bytes that were asked for. */
static size_t fill_and_free(int heap, size_t size)
{
	nearpm_oid *head = &shelf_of(heap)->places[0], oid;
	size_t total = 0;

	for (; !nearpm_alloc(heap, &oid, size); total += size) {
		unsigned char *bytes = nearpm_direct(oid);

		if (bytes[0] || memcmp(bytes, bytes + 1, size - 1) || oid % 16)
			ck_abort_msg("an object of %zu bytes is not zeroed and aligned", size);
		*(nearpm_oid *)memset(bytes, 0xff, size) = *head;
		*head = oid;
	}
	ck_assert_ptr_nonnull(strstr(nearpm_errormsg(), "no room"));
	head = &shelf_of(reopen_pool(heap))->places[0];
	while ((oid = *head)) {
		*head = *(nearpm_oid *)nearpm_direct(oid);
		if (nearpm_free(&oid))
			ck_abort_msg("%s", nearpm_errormsg());
	}
	return total;
}

TEST(freed_space_serves_any_size)
{
	static const size_t sizes[] = { 16, 3 << 20, 100, 1025, 16384, 16385, 4096, 129, 3 << 20 };
	int heap;

	setenv("PMEM_IS_PMEM_FORCE", "1", 1);
	heap = create_heap(POOL, 5 << 20, 1, 0);
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		ck_assert_uint_gt(fill_and_free(heap, sizes[i]), 1800 << 10);
	ck_assert_uint_eq(objects_in(heap), 1);
}

TEST(nested_abort_undoes_everything)
{
	int heap = create_heap(POOL, 1 << 20, 0, 0);
	nearpm_oid shelf = nearpm_root(heap, sizeof(struct shelf));

	assert_ok(nearpm_tx_begin(heap) ?: nearpm_tx_begin(heap));
	assert_ok(nearpm_tx_store(struct shelf, shelf, count, 1) ?: nearpm_tx_commit());
	assert_ok(nearpm_alloc(heap, &shelf_of(heap)->places[0], 8));
	assert_ok(nearpm_tx_begin(heap) ?: nearpm_tx_abort());
	ck_assert(!shelf_of(heap)->count && !shelf_of(heap)->places[0]);
	assert_fails(nearpm_tx_begin(heap), ECANCELED, "aborted");
	assert_fails(nearpm_tx_store(struct shelf, shelf, count, 2), ECANCELED, "aborted");
	assert_fails(nearpm_tx_commit(), ECANCELED, "aborted");
	assert_fails(nearpm_tx_commit(), EINVAL, "no transaction");
	ck_assert(!shelf_of(heap)->count && objects_in(heap) == 1);
}

LOOP_TEST(mistakes_are_named, 0, 2)
{
	int plain = create_pool("cpu"), heap = create_heap("a", 1 << 20, 0, 0),
	    other = create_heap("b", 1 << 20, 0, 0);
	nearpm_oid root = nearpm_root(heap, 64), oid;

	assert_fails(nearpm_heap_create("c", (1ull << 40) + 1, NULL), EFBIG, "1 TiB");
	assert_fails(nearpm_heap_create("c", 90000, NULL), EINVAL, "at least");
	assert_fails(nearpm_tx_begin(plain), EINVAL, "not a heap");
	assert_fails(NearPM_commit_log(heap, 0), EINVAL, "is a heap");
	assert_no_object(nearpm_root(heap, 65), "cannot grow");
	assert_no_object(nearpm_tx_alloc(8), "no transaction");

	assert_ok(nearpm_pool_close(heap) ?: nearpm_pool_open("a"));
	assert_ok(nearpm_tx_begin(heap));
	assert_fails(nearpm_tx_begin(other), EXDEV, "one heap");
	assert_fails(nearpm_tx_add_range(nearpm_root(other, 8), 8), EXDEV, "one heap");
	assert_fails(nearpm_tx_add_range(root, SIZE_MAX), ERANGE, "outside");
	assert_fails(nearpm_tx_add_range(root, 100000), ENOSPC, "log_size");
	assert_fails(nearpm_tx_free(root), EINVAL, "root");
	assert_fails(nearpm_tx_free(root + 64), EINVAL, "no object");
	assert_no_object(nearpm_tx_alloc(0), "0 bytes");
	assert_no_object(nearpm_tx_alloc(SIZE_MAX), "no room");
	oid = nearpm_tx_alloc(_i ? 50000 : 50);
	assert_fails(nearpm_tx_free(oid + 16), EINVAL, "no object");
	assert_ok(nearpm_tx_free(oid));
	assert_fails(nearpm_tx_free(oid), EINVAL, "already freed");
	assert_ok(nearpm_tx_commit());
	assert_fails(nearpm_free(&oid), EINVAL, "no object");
	ck_assert_uint_eq(objects_in(heap), 1);
}

/* The ids share one slot of the inline table. */
TEST(references_between_heaps_outlast_their_addresses)
{
	int first = create_heap("a", 1 << 20, 0, 5),
	    second = create_heap("b", 1 << 20, 0, 5 + NEARPM_TRANSLATIONS);
	nearpm_oid far = shelf_of(first)->places[0] = nearpm_root(second, sizeof(struct shelf));
	const void *before = nearpm_direct(far);

	nearpm_store(struct shelf, far, count, 42);
	assert_ok(nearpm_persist(far, sizeof(struct shelf)));
	ck_assert(!nearpm_direct(0) && !nearpm_direct(far + (1 << 20)) &&
		  !nearpm_direct(far + (1ull << 32)) && !nearpm_direct(UINT64_MAX));
	assert_ok(nearpm_pool_close(second) ?: nearpm_pool_close(first));
	ck_assert(!nearpm_direct(far) && !nearpm_direct((uint64_t)first << 32 | (uint32_t)far));

	ck_assert_int_eq(nearpm_pool_open("b"), second);
	ck_assert_int_eq(nearpm_pool_open("a"), first);
	ck_assert_ptr_ne(nearpm_direct(far), before);
	ck_assert_uint_eq(nearpm_load(struct shelf, shelf_of(first)->places[0], count), 42);
}

LOOP_TEST(polb_matches_a_plain_lru, 0, 8)
{
	const unsigned int entries = _i / 2 * 3, parallel = _i % 2;
	struct nearpm_polb_stats stats = { .struct_size = sizeof(stats) };
	uint64_t recent[16] = { 0 }, misses = 0, state = _i;
	nearpm_oid roots[8];
	char path[8];

	for (int i = 0; i < 8; i++) {
		snprintf(path, sizeof(path), "%d", i);
		roots[i] = nearpm_root(create_heap(path, 128 << 10, 1, 0), 20000);
	}
	assert_ok(nearpm_polb_start(parallel, entries));
	for (int i = 0; i < 5000; i++) {
		nearpm_oid oid = roots[workload_random(&state) % 8];
		uint64_t tag, age = 0;

		oid += workload_random(&state) % 8192;
		tag = oid >> (parallel ? 12 : 32);
		while (age < entries && recent[age] != tag)
			age++;
		misses += age == entries;
		memmove(recent + 1, recent, age * sizeof(*recent));
		recent[0] = tag;
		if (!nearpm_direct(oid))
			ck_abort();
	}
	assert_ok(nearpm_polb_stop(&stats));
	ck_assert(stats.translations == 5000 && stats.misses == misses);
	ck_assert_uint_eq(stats.cycles,
			  parallel ? 60 * misses : 30 * misses + (entries ? 3 * 5000 : 0));
	assert_fails(nearpm_polb_stop(&stats), EINVAL, "no POLB");
}

static pthread_key_t late_key;

static void store_and_stay_open(void *shelf)
{
	nearpm_oid oid = *(nearpm_oid *)shelf;

	assert_ok(nearpm_tx_begin(oid >> 32) ?: nearpm_tx_begin(oid >> 32));
	assert_ok(nearpm_tx_store(struct shelf, oid, count, 1));
	/* More than the log holds. */
	for (int i = 0; i < 300; i++)
		ck_assert(nearpm_tx_alloc(8));
}

enum {
	RETURNS,
	EXITS,
	IS_CANCELLED,
	RETURNS_CANCELLED,
	BEGINS_IN_A_DESTRUCTOR,
	ENDINGS
};

static int ending;

static void *end_in_mid_transaction(void *shelf)
{
	store_and_stay_open(shelf);
	if (ending == EXITS)
		pthread_exit(NULL);
	if (ending == IS_CANCELLED || ending == RETURNS_CANCELLED)
		pthread_cancel(pthread_self());
	/* Not in a call that blocks, after which ThreadSanitizer would see no synchronization. */
	if (ending == IS_CANCELLED)
		pthread_testcancel();
	if (ending == BEGINS_IN_A_DESTRUCTOR)
		pthread_setspecific(late_key, shelf);
	return NULL;
}

LOOP_TEST(a_thread_that_ends_aborts_its_transaction, 0, ENDINGS *DEVICE_COUNT)
{
	nearpm_oid shelf;
	int heap;

	setenv("PMEM_IS_PMEM_FORCE", "0", 1);
	assert_ok(NearPM_init_device(devices[_i % DEVICE_COUNT]));
	ending = _i / DEVICE_COUNT;
	heap = create_growing_heap(1 << 20, 1);
	shelf = nearpm_root(heap, sizeof(struct shelf));
	ck_assert_int_eq(pthread_key_create(&late_key, store_and_stay_open), 0);
	run_thread(end_in_mid_transaction, &shelf);

	ck_assert(!shelf_of(heap)->count && objects_in(heap) == 1);
	assert_ok(nearpm_tx_begin(heap) ?: nearpm_tx_store(struct shelf, shelf, count, 42));
	assert_ok(nearpm_tx_commit());
	ck_assert_uint_eq(shelf_of(reopen_pool(heap))->count, 42);
}
