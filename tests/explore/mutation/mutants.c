// SPDX-License-Identifier: MIT
/*
 * Removes each site in turn, and holds the explorer's verdict against the labels. Those alone say
 * what is harmful, so a mutant that passes is a miss unless they give a reason why it is not.
 */
#include <stdio.h>
#include <string.h>

#include "bench/harness/statistics.h"
#include "bench/harness/table.h"
#include "parts.h"
#include "run.h"

#define POOL_MIB 8
#define DEFAULT_IMAGES 1000
#define MAX_RUNS 20000

enum count {
	SITES,
	REACHED,
	HARMFUL,
	FOUND,
	FOUND_LATER,
	HARMLESS_RUNS,
	FALSE_ALARMS,
	COUNTS
};

struct times {
	double items[MAX_RUNS];
	size_t count;
};

/* The times are of all subjects so far. */
static struct times to_find, to_pass;
static const struct study *study;
static const char *labels;
static bool agreed = true;

static bool is_labelled(const char *subject, const char *site, const char *label)
{
	return strstr(labels, text_of("\n%s %s %s ", subject, site, label));
}

static size_t count_labels(const char *subject)
{
	const char *start = text_of("\n%s ", subject);
	size_t count = 0;

	for (const char *line = labels; (line = strstr(line, start)); line++)
		count++;
	return count;
}

static bool is_flagged(const char *subject, const char *site, uint64_t seed, uint64_t images)
{
	struct run run = run_of(subject, site, POOL_MIB);
	struct outcome outcome;
	struct times *times;

	run.options = text_of("--seed %ju --images %ju", (uintmax_t)seed, (uintmax_t)images);
	outcome = explore(run);
	times = outcome.found ? &to_find : &to_pass;
	if (images == study->images && times->count < MAX_RUNS)
		times->items[times->count++] = outcome.cpu_seconds;
	return outcome.found;
}

static void try_harmless(const char *subject, const char *site, uint64_t seeds, double *counts)
{
	counts[HARMLESS_RUNS] += seeds;
	for (uint64_t seed = study->first_seed; seed < study->first_seed + seeds; seed++) {
		if (!is_flagged(subject, site, seed, study->images))
			continue;
		warnx("false alarm: %s %s, seed %ju", subject, *site ? site : "unchanged",
		      (uintmax_t)seed);
		counts[FALSE_ALARMS]++;
		agreed = false;
	}
}

/* One that only some seeds find counts as that share. A miss is tried again as a user would. */
static void try_harmful(const char *subject, const char *site, double *counts)
{
	counts[HARMFUL]++;
	for (uint64_t seed = study->first_seed; seed < study->first_seed + study->seeds; seed++) {
		bool found;

		if (is_flagged(subject, site, seed, study->images)) {
			counts[FOUND] += 1.0 / study->seeds;
			continue;
		}
		found = study->images < DEFAULT_IMAGES &&
			is_flagged(subject, site, seed, DEFAULT_IMAGES);
		warnx("missed: %s %s, seed %ju%s", subject, site, (uintmax_t)seed,
		      found ? "; found with more images" : "");
		counts[FOUND_LATER] += (double)found / study->seeds;
		agreed &= found;
	}
}

static void check_labels(const char *subject, const char *lines)
{
	size_t labelled = 0;
	unsigned long runs;
	char site[128];

	for (int size; sscanf(lines, "%127s %lu%n", site, &runs, &size) == 2; lines += size) {
		if (is_labelled(subject, site, "unreached") != !runs)
			die("%s %s ran %lu times, which %s does not foresee", subject, site, runs,
			    study->labels);
		labelled += is_labelled(subject, site, "harmless") || !runs;
	}
	if (labelled != count_labels(subject))
		die("%s has a label that fits no site of %s", study->labels, subject);
}

static void try_subject(const char *subject, double *counts)
{
	const char *lines = sites_of(subject);
	unsigned long runs;
	char site[128];

	check_labels(subject, lines);
	try_harmless(subject, "", study->clean_seeds, counts);
	for (int size; sscanf(lines, "%127s %lu%n", site, &runs, &size) == 2; lines += size) {
		counts[SITES]++;
		counts[REACHED] += runs > 0;
		if (is_labelled(subject, site, "harmless"))
			try_harmless(subject, site, study->seeds, counts);
		else if (runs)
			try_harmful(subject, site, counts);
	}
}

static double median_since(struct times *times, size_t first)
{
	return first < times->count ? median(times->items + first, times->count - first) : NAN;
}

static void show(const char *label, const double *counts, size_t first_found, size_t first_passed)
{
	double row[COUNTS + 2] = { [COUNTS] = median_since(&to_find, first_found),
				   median_since(&to_pass, first_passed) };

	memcpy(row, counts, COUNTS * sizeof(*row));
	table_row(row, "%s", label);
}

bool measure_mutants(const struct study *settings, const char *const *subjects)
{
	double totals[COUNTS] = { 0 };

	study = settings;
	labels = file_text(study->labels);
	if (!labels)
		die("%s: %m", study->labels);
	table_begin(
		"explorer-mutants", "measured",
		"The explorer with each flush, fence or snapshot removed; harm is model-labelled",
		COLUMNS("sites", "reached", "harmful", "found", "only with 1000", "harmless runs",
			"false alarms", "CPU s to find", "CPU s to pass"));
	for (; *subjects; subjects++) {
		size_t first_found = to_find.count, first_passed = to_pass.count;
		double counts[COUNTS] = { 0 };

		try_subject(*subjects, counts);
		show(*subjects, counts, first_found, first_passed);
		for (int i = 0; i < COUNTS; i++)
			totals[i] += counts[i];
	}
	show("all", totals, 0, 0);
	table_end();
	return agreed;
}
