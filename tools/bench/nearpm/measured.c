// SPDX-License-Identifier: MIT
/*
 * Wall-clock time on this machine. In a contest the sides take turns, and each figure
 * is a median, so that a slow moment of the machine does not favour one of them.
 */
#include <libpmemobj.h>

#include "bench/harness/statistics.h"
#include "bench/nearpm/workloads/workload.h"
#include "parts.h"

#define REPEATS 5
#define WORKING_SET (4 << 20)
#define TRANSLATED 1024

static const struct contender {
	const struct store_ops *store;
	const char *device;
} contenders[] = {
	{ &pmemobj_store, "cpu" },
	{ &heap_store, "cpu" },
	{ &heap_store, "embedded" },
	{ &heap_store, "embedded,offload=0" },
};

static const char *const contest_columns[] = { "libpmemobj, ns", "cpu", "embedded", "all offloaded",
					       NULL };

static double time_workload(const struct workload *workload, const struct store_ops *ops,
			    const char *device, uint64_t operations)
{
	struct run run;
	double ns;

	must(NearPM_init_device(device));
	run = run_start(workload, ops, operations);
	ns = run_operations(&run, 0, operations);
	run_finish(&run);
	return ns / operations;
}

/* The peer's time for an operation, then how many times faster each of ours is. */
static void contest(const struct workload *workload, uint64_t operations, double *row)
{
	double times[ARRAY_SIZE(contenders)][REPEATS];

	for (int repeat = 0; repeat < REPEATS; repeat++)
		for (size_t i = 0; i < ARRAY_SIZE(contenders); i++)
			times[i][repeat] = time_workload(workload, contenders[i].store,
							 contenders[i].device, operations);
	row[0] = median(times[0], REPEATS);
	for (size_t i = 1; i < ARRAY_SIZE(contenders); i++)
		row[i] = row[0] / median(times[i], REPEATS);
}

static size_t range_bytes, range_count;

static void allocate_working_set(const struct run *run)
{
	store.begin();
	PUT(ref, run->root, store.alloc(WORKING_SET + PAGE, 0));
	store.commit();
}

/* On lines of their own, and not neighbours, which libpmemobj would join. */
static ref range_at(const struct run *run, uint64_t number, size_t range)
{
	size_t share = WORKING_SET / range_count / 64 * 64;

	return (*AT(ref, run->root) + 63) / 64 * 64 + range * share +
	       number * range_bytes % (share / range_bytes * range_bytes);
}

static void overwrite_ranges(const struct run *run, uint64_t number)
{
	for (size_t range = 0; range < range_count; range++)
		memset(store.edit(range_at(run, number, range), range_bytes), (int)number,
		       range_bytes);
}

static uint64_t verify_last_ranges(const struct run *run, uint64_t done)
{
	for (size_t range = 0; range < range_count; range++)
		expect(*AT(uint8_t, range_at(run, done - 1, range) + range_bytes - 1) ==
		       (uint8_t)(done - 1));
	return 1;
}

void measure_transactions(void)
{
	static const struct workload work = { .fixed_bytes = 2 * WORKING_SET,
					      .prepare = allocate_working_set,
					      .operate = overwrite_ranges,
					      .verify = verify_last_ranges };
	double row[ARRAY_SIZE(contenders)];

	table_begin("transactions", "measured", "Transactions: times faster than libpmemobj",
		    contest_columns);
	for (range_bytes = 64; range_bytes <= 16384; range_bytes *= 4) {
		for (range_count = 1; range_count <= 4; range_count *= 2) {
			contest(&work, scaled(20000000 / (range_count * (range_bytes + 1000))),
				row);
			table_row(row, "%zu x %zu B", range_count, range_bytes);
		}
	}
	table_mean();
	table_end();
}

void measure_maps(void)
{
	double row[ARRAY_SIZE(contenders)];

	table_begin("maps", "measured", "Map inserts: times faster than libpmemobj",
		    contest_columns);
	for (size_t i = 0; i < MAP_WORKLOADS; i++) {
		contest(workloads[i], scaled(50000), row);
		table_row(row, "%s", workloads[i]->name);
	}
	table_mean();
	table_end();
}

/* The barrier keeps the compiler from hoisting or dropping a translation. */
#define TIME_TRANSLATIONS(translate, oids)                                                   \
	({                                                                                   \
		uint64_t rounds = scaled(5000);                                              \
		double start = now_ns();                                                     \
		for (uint64_t round = 0; round < rounds; round++)                            \
			for (size_t i = 0; i < TRANSLATED; i++)                              \
				__asm__ volatile("" : : "r"(translate(oids[i])) : "memory"); \
		(now_ns() - start) / rounds / TRANSLATED;                                    \
	})

static double time_peer_translation(unsigned int pools)
{
	PMEMobjpool **open = zeroed(pools, sizeof(*open));
	PMEMoid oids[TRANSLATED];
	double times[REPEATS];

	for (unsigned int i = 0; i < pools; i++)
		if (!(open[i] = pmemobj_create(store_path(i), NULL, PMEMOBJ_MIN_POOL, 0600)))
			errx(2, "libpmemobj: %s", pmemobj_errormsg());
	for (size_t i = 0; i < TRANSLATED; i++)
		oids[i] = pmemobj_root(open[draw(i, 0, pools)], 64);
	for (int repeat = 0; repeat < REPEATS; repeat++)
		times[repeat] = TIME_TRANSLATIONS(pmemobj_direct, oids);
	while (pools--)
		pmemobj_close(open[pools]);
	free(open);
	store_remove_files();
	return median(times, REPEATS);
}

static double time_our_translation(unsigned int pools)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = PAGE, .log_count = 1 };
	int *open = zeroed(pools, sizeof(*open));
	nearpm_oid oids[TRANSLATED];
	double times[REPEATS];

	must(NearPM_init_device("cpu"));
	for (unsigned int i = 0; i < pools; i++)
		open[i] = must(nearpm_heap_create(store_path(i), 40 << 10, &opts));
	for (size_t i = 0; i < TRANSLATED; i++) {
		oids[i] = nearpm_root(open[draw(i, 0, pools)], 64);
		expect(nearpm_direct(oids[i]));
	}
	for (int repeat = 0; repeat < REPEATS; repeat++)
		times[repeat] = TIME_TRANSLATIONS(nearpm_direct, oids);
	while (pools--)
		must(nearpm_pool_close(open[pools]));
	free(open);
	store_remove_files();
	return median(times, REPEATS);
}

void measure_translation(void)
{
	static const unsigned int pool_counts[] = { 1, 32, 4096 };

	table_begin("translation", "measured", "Translating ids of random pools: ns each",
		    COLUMNS("pmemobj_direct", "nearpm_direct"));
	for (size_t i = 0; i < ARRAY_SIZE(pool_counts); i++) {
		unsigned int pools = pool_counts[i];

		/* The peer's smallest pool has 8 MiB. */
		table_row(VALUES(pools <= 32 ? time_peer_translation(pools) : NAN,
				 time_our_translation(pools)),
			  "%u pools", pools);
	}
	table_end();
}

static void scale_map(const struct workload *workload, uint64_t keys)
{
	struct nearpm_heap_info info = { .struct_size = sizeof(info) };
	struct run run = run_start(workload, &heap_store, keys);
	struct census census = { 0 };
	double insert = run_operations(&run, 0, keys), open, search = now_ns();

	for (uint64_t i = 0; i < keys; i++)
		expect(workload->map->find(run.root, map_key(&run, draw(i, 1, keys))));
	search = now_ns() - search;
	workload->map->verify(run.root, &census);
	must(nearpm_heap_get_info(run.root >> 32, &info));
	store.close();
	open = now_ns();
	store.open(0);
	open = now_ns() - open;
	run_finish(&run);
	table_row(VALUES(insert / keys, search / keys, (double)info.used_bytes / census.keys,
			 open / 1000),
		  "%s, %ju keys", workload->name, (uintmax_t)keys);
}

void measure_scaling(void)
{
	must(NearPM_init_device("cpu"));
	table_begin("scaling", "measured", "Ten times the keys, on cpu",
		    COLUMNS("insert, ns", "search alone, ns", "bytes a key", "open, us"));
	for (size_t i = 0; i < MAP_WORKLOADS; i++) {
		scale_map(workloads[i], scaled(50000));
		scale_map(workloads[i], scaled(500000));
	}
	table_end();
}

/* One run each, of a tenth of the usual length or the whole of a short one. */
void measure_workloads(void)
{
	static const char *const devices[] = { "cpu", "embedded,offload=0",
					       "embedded,offload=0,devices=2,sync=polled",
					       "embedded,offload=0,devices=2" };
	static const struct store_ops *const stores[] = { &heap_store, &checkpoint_store,
							  &shadow_store, &each_store,
							  &random_store };

	table_begin("workloads", "measured",
		    "Every workload, with every command offloaded: us for an operation",
		    COLUMNS("cpu", "one device", "two, polled", "two, delayed"));
	for (size_t i = 0; i < WORKLOADS; i++) {
		uint64_t operations =
			scaled(workloads[i]->usual_operations / (i < NEARPM_WORKLOADS ? 10 : 1));

		for (size_t s = 0; s < (i < NEARPM_WORKLOADS ? 3 : ARRAY_SIZE(stores)); s++) {
			double row[ARRAY_SIZE(devices)];

			for (size_t d = 0; d < ARRAY_SIZE(devices); d++)
				row[d] = time_workload(workloads[i], stores[s], devices[d],
						       operations) /
					 1000;
			table_row(row, "%s, %s", workloads[i]->name, stores[s]->name);
		}
	}
	table_end();
}
