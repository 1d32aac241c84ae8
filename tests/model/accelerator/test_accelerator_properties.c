// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Seeded properties of the accelerator, and its caches beside plain ones. */
#include "machine.h"

static u64 seed, data_bytes;
static int working_agents = NVDC_ACCEL_AGENTS;

/* The same accesses in whatever order the agents run: half near the last, half anywhere. */
static bool scatter(struct nvdc_agent *agent, int number, u64 step)
{
	const u64 word = ((seed + number * 1000 + step / 2) * 0x9e3779b97f4a7c15) >> 16;
	const u64 offset = (word + step % 2 * 512) % data_bytes;

	if (number >= working_agents)
		return false;
	nvdc_agent_access(agent, offset, min_t(u64, 1 + word % 97, data_bytes - offset),
			  word & 256);
	nvdc_agent_compute(agent, word % 5);
	return step < 200;
}

static u64 *value_of(const struct nvdc_accel_parameter *parameter)
{
	return (u64 *)((char *)&parameters + parameter->offset);
}

static bool is_size(const struct nvdc_accel_parameter *parameter)
{
	return strstr(parameter->unit, "iB");
}

static void shrink(void)
{
	parameters.l1_kib = 1 << random_below(2);
	parameters.l2_kib = 2 << random_below(4);
	parameters.page_kib = 1 << random_below(6);
	parameters.host_request_kib = parameters.page_kib * (1 + random_below(9));
	parameters.dram_mib = 1 + random_below(2);
	parameters.flash_free_mib = random_below(3);
}

LOOP_TEST(any_parameters_give_the_same_sound_result_twice, 0, NVDC_ACCEL_SYSTEM_COUNT)
{
	const char *system = nvdc_accel_systems[_i].name;

	for (seed = 0; seed < 6; seed++) {
		struct nvdc_accel_result first, second;

		shrink();
		for (size_t i = 0; i < NVDC_ACCEL_PARAMETER_COUNT; i++) {
			const struct nvdc_accel_parameter *p = &nvdc_accel_parameter_table[i];
			const u64 any =
				p->minimum + random_bits(30) % (p->maximum - p->minimum + 1);
			const u64 choices[] = { p->minimum, p->maximum, any };

			if (!is_size(p))
				*value_of(p) = choices[seed < 2 ? seed : random_below(3)];
		}
		parameters.flash_dies = min_t(u64, parameters.flash_dies, 3);
		parameters.prefetch_rows = min_t(u64, parameters.prefetch_rows, 5);
		data_bytes = 1 + random_below(seed % 3 ? 4 * MIB : 2 * KIB);
		first = run_once(system, data_bytes, scatter);
		second = run_once(system, data_bytes, scatter);
		ck_assert_mem_eq(&first, &second, sizeof(first));
		ck_assert_uint_eq(first.counts.loads + first.counts.stores, 7 * 201);
	}
}

/* With one agent and no erasing ahead; contention and idle time can each reward a delay. */
LOOP_TEST(longer_delays_and_more_power_never_gain, 0, NVDC_ACCEL_SYSTEM_COUNT)
{
	const char *system = nvdc_accel_systems[_i].name;
	struct nvdc_accel_result base, worse;

	shrink();
	working_agents = 1;
	data_bytes = 3 * MIB / 2;
	parameters.page_kib = 2;
	parameters.host_request_kib = 16;
	parameters.flash_dies = 1;
	parameters.pram_selective_erase = 0;
	base = run_once(system, data_bytes, scatter);
	for (size_t i = 0; i < NVDC_ACCEL_PARAMETER_COUNT; i++) {
		const struct nvdc_accel_parameter *p = &nvdc_accel_parameter_table[i];
		const u64 before = *value_of(p);

		if (strstr("ns cycles mW pJ/B", p->unit))
			*value_of(p) *= 2;
		else if (strstr("MB/s MHz", p->unit))
			*value_of(p) /= 2;
		else
			continue;
		worse = run_once(system, data_bytes, scatter);
		ck_assert_msg(worse.total_ns >= base.total_ns && worse.total_nj >= base.total_nj,
			      "%s gains on %s", p->name, system);
		*value_of(p) = before;
	}
}

/* A cache as the textbook has it: each line with the time of its last use. */
struct plain_cache {
	u64 sets, ways, misses;
	struct plain_line {
		u64 line, used;
	} lines[64];
};

static struct plain_line *plain_find(struct plain_cache *cache, u64 line)
{
	struct plain_line *set = cache->lines + line % cache->sets * cache->ways, *oldest = set;

	for (u64 way = 0; way < cache->ways; way++) {
		if (set[way].used && set[way].line == line)
			return &set[way];
		if (set[way].used < oldest->used)
			oldest = &set[way];
	}
	return oldest;
}

static bool plain_holds(struct plain_cache *cache, u64 line)
{
	return plain_find(cache, line)->used && plain_find(cache, line)->line == line;
}

static void plain_use(struct plain_cache *cache, u64 line, u64 now)
{
	cache->misses += !plain_holds(cache, line);
	*plain_find(cache, line) = (struct plain_line){ line, now };
}

static struct plain_cache l1 = { .sets = 16, .ways = 2 }, l2 = { .sets = 8, .ways = 4 };

static void plain_touch(u64 line)
{
	static u64 now;
	const struct plain_line victim = *plain_find(&l2, line / 2);

	now++;
	if (!plain_holds(&l1, line)) {
		for (u64 gone = 2 * victim.line; gone < 2 * victim.line + 2; gone++)
			if (!plain_holds(&l2, line / 2) && victim.used && plain_holds(&l1, gone))
				plain_find(&l1, gone)->used = 0;
		plain_use(&l2, line / 2, now);
	}
	plain_use(&l1, line, now);
}

static bool stored[32];

static bool beside_plain_caches(struct nvdc_agent *agent, int number, u64 step)
{
	const u64 offset = random_bits(14) % (16 * KIB - 128), bytes = 1 + random_bits(7);
	const bool store = !random_below(step % 2 ? 500 : 5000);

	if (number)
		return false;
	nvdc_agent_access(agent, offset, bytes, store);
	for (u64 line = offset / 64; line <= (offset + bytes - 1) / 64; line++) {
		plain_touch(line);
		stored[line / 8] |= store;
	}
	return step < 50000;
}

TEST(caches_miss_as_plain_ones_do)
{
	struct nvdc_accel_counts counts;

	parameters.l1_kib = 2;
	parameters.l2_kib = 4;
	counts = run_once("dram-less", 16 * KIB, beside_plain_caches).counts;
	ck_assert_uint_gt(l2.misses, 1000);
	ck_assert_uint_eq(counts.l1_misses, l1.misses);
	ck_assert_uint_eq(counts.l2_misses, l2.misses);
}

TEST(exactly_the_rows_stored_to_are_written)
{
	const u64 writes = run_once("dram-less", 16 * KIB, beside_plain_caches).counts.media_writes;
	u64 rows = 0;

	for (size_t i = 0; i < ARRAY_SIZE(stored); i++)
		rows += stored[i];
	ck_assert(rows > 1 && rows < ARRAY_SIZE(stored));
	ck_assert_uint_eq(writes, rows);
}
