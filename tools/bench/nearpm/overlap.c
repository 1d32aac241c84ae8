// SPDX-License-Identifier: MIT
/*
 * What a host thread gains where overlap is real. An epoch starts an asynchronous checkpoint
 * of a range, computes elsewhere, rewrites the range, commits asynchronously and computes again.
 * Every device runs the same calls; on "cpu" they return when their work is done.
 */
#include "bench/harness/statistics.h"
#include "bench/nearpm/stores/store.h"
#include "parts.h"

#define REPEATS 7
#define BYTES_A_RUN (256 << 20)

struct epochs {
	size_t size;
	uint64_t count;
	uint64_t steps; /* of computing in each */
};

static uint64_t compute(uint64_t value, uint64_t steps)
{
	while (steps--)
		value = scramble(value + steps);
	return value;
}

static double ns_for_a_step(void)
{
	double times[REPEATS];

	for (int repeat = 0; repeat < REPEATS; repeat++) {
		double start = now_ns();

		__asm__ volatile("" : : "r"(compute(start, 100000)) : "memory");
		times[repeat] = (now_ns() - start) / 100000;
	}
	return median(times, REPEATS);
}

/* Saving takes longer than flushing, so most of the computing is done beside it. */
static uint64_t run_epoch(int pool, char *range, const struct epochs *epochs, uint64_t value)
{
	must(nearpm_ckpoint_create_async(pool, 0, range, epochs->size));
	value = compute(value, epochs->steps - epochs->steps / 3);
	must(nearpm_wait(pool, 0));
	memset(range, (uint8_t)value, epochs->size);
	must(nearpm_commit_log_async(pool, 0));
	return compute(value, epochs->steps / 3) + 1;
}

/* The last checkpoint is a real one: the range comes back from it. */
static void verify(int pool, char *range, const struct epochs *epochs)
{
	char last = range[0];
	uint64_t ended;

	must(nearpm_ckpoint_epoch(pool, 0, &ended));
	expect(ended == epochs->count + 1);
	must(nearpm_ckpoint_create_async(pool, 0, range, epochs->size));
	must(nearpm_wait(pool, 0));
	memset(range, ~last, epochs->size);
	must(nearpm_ckpoint_restore(pool, 0));
	expect(range[0] == last && !memcmp(range, range + 1, epochs->size - 1));
}

static double time_epoch(const char *device, const struct epochs *epochs)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = 2 * epochs->size,
					       .log_count = 1 };
	uint64_t value;
	char *range;
	double ns;
	int pool;

	must(NearPM_init_device(device));
	pool = must(nearpm_pool_create(store_path(0), 3 * epochs->size + (2 << 20), &opts));
	range = nearpm_pool_data(pool, NULL);
	/* Not timed, since it faults the pages in. */
	value = run_epoch(pool, range, epochs, settings.seed);
	must(nearpm_wait(pool, 0));

	ns = now_ns();
	for (uint64_t i = 0; i < epochs->count; i++)
		value = run_epoch(pool, range, epochs, value);
	must(nearpm_wait(pool, 0));
	ns = now_ns() - ns;

	verify(pool, range, epochs);
	must(nearpm_pool_close(pool));
	store_remove_files();
	return ns / epochs->count;
}

static double gain_of_embedded(const struct epochs *epochs, double *cpu_ns)
{
	int repeats = scaled(REPEATS) < REPEATS ? scaled(REPEATS) : REPEATS;
	double cpu[REPEATS], embedded[REPEATS];

	for (int repeat = 0; repeat < repeats; repeat++) {
		cpu[repeat] = time_epoch("cpu", epochs);
		embedded[repeat] = time_epoch("embedded", epochs);
	}
	*cpu_ns = median(cpu, repeats);
	return *cpu_ns / median(embedded, repeats);
}

void measure_overlap(void)
{
	static const double computing[] = { 0.5, 1, 2, 4 };
	double step_ns = ns_for_a_step();

	table_begin(
		"overlap", "measured",
		"Asynchronous checkpoints: times faster on embedded than on cpu, by the computing beside them",
		COLUMNS("alone on cpu, us", "none", "half that", "as much", "twice", "four times"));
	for (size_t size = 256 << 10; size <= 16 << 20; size *= 4) {
		struct epochs epochs = { .size = size, .count = scaled(BYTES_A_RUN / size) };
		double row[2 + ARRAY_SIZE(computing)], alone_ns, unused;

		row[1] = gain_of_embedded(&epochs, &alone_ns);
		row[0] = alone_ns / 1000;
		for (size_t i = 0; i < ARRAY_SIZE(computing); i++) {
			epochs.steps = computing[i] * alone_ns / step_ns;
			row[2 + i] = gain_of_embedded(&epochs, &unused);
		}
		table_row(row, "%zu KiB", size >> 10);
	}
	table_end();
}
