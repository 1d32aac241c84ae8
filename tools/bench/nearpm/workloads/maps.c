// SPDX-License-Identifier: MIT
/*
 * Random keys with 64-byte values into each map, and a key-value store under YCSB's
 * load of writes: records of ten 100-byte fields, of which a Zipfian choice rewrites one.
 */
#include <math.h>

#include "workload.h"

#define VALUE_BYTES 64
#define RECORDS 5000
#define FIELDS 10
#define FIELD_BYTES 100
#define SKEW 0.99

static void fill(char *bytes, size_t size, uint64_t version)
{
	memset(bytes, (int)version, size);
	memcpy(bytes, &version, sizeof(version));
}

static void expect_version(ref place, size_t size, uint64_t version)
{
	char bytes[FIELD_BYTES];

	fill(bytes, size, version);
	expect(!memcmp(store.peek(place, size), bytes, size));
}

static uint64_t verify_map(const struct run *run, uint64_t keys)
{
	struct census census = { 0 };

	run->workload->map->verify(run->root, &census);
	expect(census.keys == keys);
	return census.nodes + keys;
}

static void create_map(const struct run *run, uint64_t expected_keys)
{
	if (!run->workload->map->create)
		return;
	store.begin();
	run->workload->map->create(run->root, expected_keys);
	store.commit();
}

static void prepare_map(const struct run *run)
{
	create_map(run, run->operations);
}

/* About one key in twenty comes again, and then its value is replaced. */
static uint64_t key_number(const struct run *run, uint64_t number)
{
	return draw(number, 0, 10 * run->operations);
}

uint64_t map_key(const struct run *run, uint64_t number)
{
	return scramble(key_number(run, number));
}

static void put(const struct run *run, uint64_t number)
{
	uint64_t key = map_key(run, number);
	ref value = run->workload->map->find(run->root, key);

	if (!value) {
		value = store.alloc(VALUE_BYTES, key);
		run->workload->map->insert(run->root, key, value);
	}
	fill(store.edit(value, VALUE_BYTES), VALUE_BYTES, number + 1);
}

static uint64_t verify_puts(const struct run *run, uint64_t done)
{
	uint32_t *versions = zeroed(10 * run->operations, sizeof(*versions));
	uint64_t keys = 0;

	for (uint64_t number = 0; number < done; number++) {
		keys += !versions[key_number(run, number)];
		versions[key_number(run, number)] = number + 1;
	}
	for (uint64_t number = 0; number < run->operations; number++) {
		uint64_t version = versions[key_number(run, number)];
		ref value = run->workload->map->find(run->root, map_key(run, number));

		expect(!value == !version);
		if (value)
			expect_version(value, VALUE_BYTES, version);
	}
	free(versions);
	return verify_map(run, keys);
}

#define MAP_WORK(name, map)                                              \
	{                                                                \
		name, 100000, 320, 0, prepare_map, put, verify_puts, map \
	}

const struct workload btree_work = MAP_WORK("btree", &btree_map);
const struct workload bplustree_work = MAP_WORK("bplustree", &bplustree_map);
const struct workload rbtree_work = MAP_WORK("rbtree", &rbtree_map);
const struct workload skiplist_work = MAP_WORK("skiplist", &skiplist_map);
const struct workload hashmap_work = MAP_WORK("hashmap", &hash_map);

/* Record N is chosen in proportion to 1 / (N + 1) ^ SKEW. */
static uint64_t zipfian_record(uint64_t number)
{
	static double sums[RECORDS];
	uint64_t low = 0, high = RECORDS - 1;
	double target;

	for (uint64_t i = 0; !sums[RECORDS - 1]; i++)
		sums[i] = (i ? sums[i - 1] : 0) + pow(i + 1, -SKEW);
	target = sums[RECORDS - 1] * draw(number, 0, 1 << 30) / (1 << 30);
	while (low < high) {
		uint64_t middle = (low + high) / 2;

		if (sums[middle] <= target)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static void load_records(const struct run *run)
{
	create_map(run, RECORDS);
	for (uint64_t record = 0; record < RECORDS; record++) {
		store.begin();
		hash_map.insert(run->root, record, store.alloc(FIELDS * FIELD_BYTES, record));
		store.commit();
	}
}

static void update_field(const struct run *run, uint64_t number)
{
	ref field = hash_map.find(run->root, zipfian_record(number)) +
		    draw(number, 1, FIELDS) * FIELD_BYTES;

	fill(store.edit(field, FIELD_BYTES), FIELD_BYTES, number + 1);
}

static uint64_t verify_records(const struct run *run, uint64_t done)
{
	uint32_t *versions = zeroed(RECORDS * FIELDS, sizeof(*versions));

	for (uint64_t number = 0; number < done; number++)
		versions[zipfian_record(number) * FIELDS + draw(number, 1, FIELDS)] = number + 1;
	for (uint64_t i = 0; i < RECORDS * FIELDS; i++)
		expect_version(hash_map.find(run->root, i / FIELDS) + i % FIELDS * FIELD_BYTES,
			       FIELD_BYTES, versions[i]);
	free(versions);
	return verify_map(run, RECORDS);
}

const struct workload ycsb_work = { "ycsb",	    100000,	  0,
				    RECORDS * 1500, load_records, update_field,
				    verify_records, &hash_map };
