// SPDX-License-Identifier: MIT
/* See tally.h. */
#include "tally.h"

const struct hardware systems[SYSTEMS] = {
	[SYSTEM_ONE] = { 1, 4, false },	    [SYSTEM_POLLED] = { 2, 4, true },
	[SYSTEM_DELAYED] = { 2, 4, false }, [SYSTEM_1_UNIT] = { 2, 1, false },
	[SYSTEM_2_UNITS] = { 2, 2, false }, [SYSTEM_8_UNITS] = { 2, 8, false },
};

static void add_cost(struct cost *sum, const struct cost *cost)
{
	sum->own += cost->own;
	for (int i = 0; i < COST_PARTS; i++)
		sum->parts[i] += cost->parts[i];
	sum->overlap += cost->overlap;
	sum->bus += cost->bus;
	sum->units += cost->units;
}

static void add_translations(struct translations *sum, const struct translations *more)
{
	sum->count += more->count;
	sum->pool_changes += more->pool_changes;
	for (int i = 0; i < POLB_DESIGNS; i++) {
		sum->misses[i] += more->misses[i];
		sum->cycles[i] += more->cycles[i];
	}
	sum->written_lines += more->written_lines;
	sum->compute += more->compute;
	sum->were_cut_short |= more->were_cut_short;
}

void tally_add(struct tally *sum, const struct tally *tally)
{
	if (!tally->first_time)
		return;
	sum->first_time = min_t(u64, sum->first_time ?: U64_MAX, tally->first_time);
	sum->last_time = max_t(u64, sum->last_time, tally->last_time);
	sum->seen += tally->seen;
	sum->compute += tally->compute;
	for (int i = 0; i < STEP_KINDS; i++)
		sum->steps[i] += tally->steps[i];
	sum->copied_bytes += tally->copied_bytes;
	add_translations(&sum->translations, &tally->translations);
	for (int i = 0; i < SYSTEMS; i++)
		add_cost(&sum->costs[i], &tally->costs[i]);
}

void tally_add_compute(struct tally *tally, double ns)
{
	tally->compute += ns;
	if (!tally->translations.were_cut_short)
		tally->translations.compute += ns;
	for (int i = 0; i < SYSTEMS; i++)
		tally->costs[i].own += ns;
}
