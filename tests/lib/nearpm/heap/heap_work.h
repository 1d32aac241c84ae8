/* SPDX-License-Identifier: MIT */
/*
 * Seeded transactions that allocate, change and free objects of every size, and a
 * reference that follows them. Each thread has a shelf of objects in the root.
 */
#ifndef TESTS_HEAP_WORK_H
#define TESTS_HEAP_WORK_H

#include "../workload.h"

#define SHELF_PLACES 24

struct shelf {
	uint64_t count; /* of transactions */
	nearpm_oid places[SHELF_PLACES];
};

struct shelf_copy {
	uint64_t seed;
	uint64_t count;
	size_t sizes[SHELF_PLACES];
	unsigned char bytes[SHELF_PLACES];
};

static inline int shelf_change(nearpm_oid shelf, size_t place, size_t size, int byte, bool keep)
{
	nearpm_oid oid = nearpm_load(struct shelf, shelf, places[place]);
	int err;

	if (keep) {
		err = nearpm_tx_add_range(oid, size);
	} else {
		err = nearpm_tx_free(oid);
		oid = size ? nearpm_tx_alloc(size) : 0;
		err = size && !oid ? -1 :
		      err	   ?:
				     nearpm_tx_store(struct shelf, shelf, places[place], oid);
	}
	if (!err && size)
		memset(nearpm_direct(oid), byte, size);
	return err;
}

/* The next transaction's updates, on @copy and, unless it is 0, on @shelf. */
static inline int shelf_update(nearpm_oid shelf, struct shelf_copy *copy)
{
	static const size_t limits[] = { 1, 40, 40, 300, 300, 5000, 40000 };
	uint64_t state = copy->seed << 32 ^ ++copy->count * 0x9e3779b97f4a7c15ULL;
	int err = shelf ? nearpm_tx_store(struct shelf, shelf, count, copy->count) : 0;

	for (int left = 1 + workload_random(&state) % 4; left && !err; left--) {
		size_t place = workload_random(&state) % SHELF_PLACES,
		       limit = limits[workload_random(&state) % 7];
		bool keep = copy->sizes[place] && copy->sizes[place] < 5000 &&
			    workload_random(&state) % 3 == 0;

		if (!keep)
			copy->sizes[place] = workload_random(&state) % limit;
		copy->bytes[place] = workload_random(&state);
		if (shelf)
			err = shelf_change(shelf, place, copy->sizes[place], copy->bytes[place],
					   keep);
	}
	return err;
}

/* One transaction in five is aborted first. */
static inline int shelf_transact_in(int pool, nearpm_oid shelf, struct shelf_copy *copy)
{
	struct shelf_copy spare = *copy;
	int err = 0;

	if (copy->count % 5 == 4)
		err = nearpm_tx_begin(pool) ?: shelf_update(shelf, &spare) ?: nearpm_tx_abort();
	return err ?: nearpm_tx_begin(pool) ?: shelf_update(shelf, copy) ?: nearpm_tx_commit();
}

static inline int shelf_transact(nearpm_oid shelf, struct shelf_copy *copy)
{
	return shelf_transact_in(shelf >> 32, shelf, copy);
}

/* Advances @copy to the shelf's count. Gives the shelf's objects, or -1 if it is wrong. */
static inline int shelf_check(nearpm_oid shelf, struct shelf_copy *copy)
{
	int objects = 0;

	while (copy->count < nearpm_load(struct shelf, shelf, count))
		shelf_update(0, copy);
	for (size_t place = 0; place < SHELF_PLACES; place++) {
		const unsigned char *bytes =
			nearpm_direct(nearpm_load(struct shelf, shelf, places[place]));
		size_t size = copy->sizes[place];

		if (!bytes != !size || (bytes && (bytes[0] != copy->bytes[place] ||
						  memcmp(bytes, bytes + 1, size - 1))))
			return -1;
		objects += !!bytes;
	}
	return objects;
}

/* A shelf with a ledger, which transactions rewrite in pieces that overlap. It outgrows a small log. */
#define LEDGER_WORDS 4500

struct office {
	struct shelf shelf;
	uint64_t ledger[LEDGER_WORDS];
};

/* Gives every word the value of @count. */
static inline int ledger_update(nearpm_oid office, uint64_t count)
{
	struct office *direct = nearpm_direct(office);
	uint64_t state = count * 0x9e3779b97f4a7c15ULL;

	for (int left = 3; left >= 0; left--) {
		size_t first = left ? workload_random(&state) % LEDGER_WORDS : 0;
		size_t words = LEDGER_WORDS - first;
		int err;

		words = left ? workload_random(&state) % words : words;
		err = nearpm_tx_add_range(office + offsetof(struct office, ledger[first]),
					  8 * words);
		if (err)
			return err;
		while (words--)
			direct->ledger[first + words] = count + left;
	}
	return 0;
}

static inline bool ledger_holds(nearpm_oid office, uint64_t count)
{
	const uint64_t *ledger = nearpm_load(struct office, office, ledger);

	return ledger[0] == count && !memcmp(ledger, ledger + 1, 8 * (LEDGER_WORDS - 1));
}

/* One transaction in three is aborted first. */
static inline int office_transact(nearpm_oid office, struct shelf_copy *copy)
{
	int pool = office >> 32, err = 0;

	if (copy->count % 3 == 2)
		err = nearpm_tx_begin(pool) ?: ledger_update(office, 0) ?: nearpm_tx_abort();
	err = err ?: nearpm_tx_begin(pool) ?: ledger_update(office, copy->count + 1);
	return err ?: shelf_update(office, copy) ?: nearpm_tx_commit();
}

static inline int office_check(nearpm_oid office, struct shelf_copy *copy)
{
	int objects = shelf_check(office, copy);

	return ledger_holds(office, copy->count) ? objects : -1;
}

#endif /* TESTS_HEAP_WORK_H */
