// SPDX-License-Identifier: MIT
/*
 * A bitmap, under a complete binary tree that sums up its runs. Node 1 is the
 * root, node N has the children 2N and 2N + 1, and each leaf stands for a word.
 */
#include <stdlib.h>

#include "nearpm/base/free_runs.h"

#define WORD_BITS 64

/* The lengths of the free runs in a node's units. */
struct run_summary {
	u32 at_start;
	u32 at_end;
	u32 longest;
};

bool free_runs_init(struct free_runs *runs, u32 units)
{
	*runs = (struct free_runs){ .leaves = 1 };
	while (runs->leaves < DIV_ROUND_UP(units, WORD_BITS))
		runs->leaves *= 2;
	runs->bits = calloc(runs->leaves, sizeof(*runs->bits));
	runs->tree = calloc(2 * runs->leaves, sizeof(*runs->tree));
	return runs->bits && runs->tree;
}

void free_runs_destroy(struct free_runs *runs)
{
	free(runs->bits);
	free(runs->tree);
	*runs = (struct free_runs){ 0 };
}

static struct run_summary sum_word(u64 word)
{
	struct run_summary sum = { WORD_BITS, WORD_BITS, WORD_BITS };

	if (word == U64_MAX)
		return sum;
	sum = (struct run_summary){ __builtin_ctzll(~word), __builtin_clzll(~word), 0 };
	while (word) {
		u32 length;

		word >>= __builtin_ctzll(word);
		length = __builtin_ctzll(~word);
		word >>= length;
		sum.longest = max_t(u32, sum.longest, length);
	}
	return sum;
}

/* Of two neighbours that have @width units each. */
static struct run_summary sum_pair(const struct run_summary *pair, u32 width)
{
	u32 longest = max_t(u32, pair[0].longest, pair[1].longest);

	longest = max_t(u32, longest, pair[0].at_end + pair[1].at_start);
	return (struct run_summary){
		pair[0].at_start + (pair[0].at_start == width ? pair[1].at_start : 0),
		pair[1].at_end + (pair[1].at_end == width ? pair[0].at_end : 0),
		longest,
	};
}

static void flip(struct free_runs *runs, u32 first, u32 count)
{
	u32 last = first + count - 1, low = first / WORD_BITS, high = last / WORD_BITS;

	for (u32 i = low; i <= high; i++) {
		u64 mask = i == low ? U64_MAX << first % WORD_BITS : U64_MAX;

		if (i == high)
			mask &= U64_MAX >> (WORD_BITS - 1 - last % WORD_BITS);
		runs->bits[i] ^= mask;
		runs->tree[runs->leaves + i] = sum_word(runs->bits[i]);
	}
	low += runs->leaves;
	high += runs->leaves;
	for (u32 width = WORD_BITS; low > 1; width *= 2) {
		low /= 2;
		high /= 2;
		for (u32 node = low; node <= high; node++)
			runs->tree[node] = sum_pair(&runs->tree[2 * node], width);
	}
}

void free_runs_put(struct free_runs *runs, u32 first, u32 count)
{
	flip(runs, first, count);
	runs->free += count;
}

/* There must be such a run. */
static u32 find(const struct free_runs *runs, u32 count)
{
	u32 node = 1, start = 0;
	u64 starts;

	for (u32 half = runs->leaves * (WORD_BITS / 2); node < runs->leaves; half /= 2) {
		const struct run_summary *pair = &runs->tree[2 * node];

		node *= 2;
		if (pair[0].longest >= count)
			continue;
		start += half;
		if (pair[0].at_end + pair[1].at_start >= count)
			return start - pair[0].at_end;
		node++;
	}
	for (starts = runs->bits[node - runs->leaves]; count > 1; count--)
		starts &= starts >> 1;
	return start + __builtin_ctzll(starts);
}

bool free_runs_take(struct free_runs *runs, u32 count, u32 *first)
{
	if (runs->tree[1].longest < count)
		return false;
	*first = find(runs, count);
	flip(runs, *first, count);
	runs->free -= count;
	return true;
}
