// SPDX-License-Identifier: MIT
/* The trees of saved ranges and of free units, each against a plain array. */
#include "../../fixture.h"
#include "../workload.h"
#include "nearpm/base/free_runs.h"
#include "nearpm/base/range_set.h"

#define PLACES 1500

static char set[PLACES + 1];

static size_t run_at(size_t start, size_t end, char value)
{
	size_t at = start;

	while (at < end && set[at] == value)
		at++;
	return at - start;
}

static void check_gaps(struct range_set *ranges, size_t start, size_t end, size_t apart)
{
	struct gap gap = { start, 0, end };

	do {
		size_t at = start += run_at(start, end, 1), saved;

		at += run_at(at, end, 0);
		while ((saved = run_at(at, end, 1)) < apart && at + saved < end)
			at += saved + run_at(at + saved, end, 0);
		range_set_next_gap(ranges, &gap, apart);
		if (gap.offset != start || gap.size != at - start)
			ck_abort_msg("the gap from %zu to %zu was missed", start, at);
		start = at;
	} while (gap.size);
}

LOOP_TEST(ranges_match_an_array, 0, 3)
{
	struct range_set ranges = { 0 };
	uint64_t state = _i;

	for (int step = 0; step < 20000; step++) {
		size_t size = 1 + workload_random(&state) % (step % 40 ? 6 : 200);
		size_t start = workload_random(&state) % (PLACES - size), end = start + size;

		if (step % 300 == 0) {
			range_set_clear(&ranges);
			memset(set, 0, sizeof(set));
		}
		/* The first such question builds the tree, without which a small set does. */
		if (step % 300 > 40 &&
		    range_set_overlaps(&ranges, start, end) != (run_at(start, end, 0) < size))
			ck_abort_msg("step %d: the overlap is wrong", step);
		check_gaps(&ranges, start, end, 3 * _i);
		if (range_set_reserve(&ranges, 1))
			ck_abort();
		range_set_add(&ranges, start, end);
		memset(set + start, 1, size);
	}
	free(ranges.nodes);
}

LOOP_TEST(the_first_run_that_fits_is_taken, 0, 5)
{
	static const u32 sizes[] = { 1, 64, 65, 1024, PLACES };
	const u32 units = sizes[_i];
	struct free_runs runs;
	uint64_t state = _i;

	ck_assert(free_runs_init(&runs, units));
	for (int step = 0; step < 10000; step++) {
		u32 count = 1 + workload_random(&state) % (step % 5 ? 9 : 200);
		u32 at = workload_random(&state) % units, first = 0, taken = 0;
		u32 freed = run_at(at, min_t(u32, units, at + 3 * count), 0);

		if (freed)
			free_runs_put(&runs, at, freed);
		memset(set + at, 1, freed);

		for (u32 run; first < units && (run = run_at(first, units, 1)) < count;)
			first += run + 1;
		if (free_runs_take(&runs, count, &taken) ? taken != first : first < units)
			ck_abort_msg("step %d: %u units at %u, not %u", step, count, taken, first);
		if (first < units)
			memset(set + first, 0, count);
	}
	for (u32 i = 0; i < units; i++)
		runs.free -= set[i];
	ck_assert_uint_eq(runs.free, 0);
	free_runs_destroy(&runs);
}
