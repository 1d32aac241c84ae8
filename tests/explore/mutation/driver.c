// SPDX-License-Identifier: MIT
/*
 * The workload and the checker, for whichever subject is linked in. The pool is $NVDC_DIR/pool.
 *
 * usage: PROGRAM SUBJECT setup MIB
 *        PROGRAM SUBJECT work [SITE]    without that site; prints the number done after each step
 *        PROGRAM SUBJECT check          reads those numbers
 *        PROGRAM SUBJECT sites          works, and prints how often each site ran
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "site.h"
#include "subject.h"

#define IN_ORDER 18
#define MIXED_STEPS 30
#define LAST_KEYS 8

/* What the map should hold after each step. */
static struct state {
	bool exists;
	unsigned char values[KEYS];
} states[2 * KEYS + MIXED_STEPS + LAST_KEYS + 3];
static size_t steps;

static unsigned int random_below(unsigned int bound)
{
	static unsigned short seed[3] = { 1, 2, 3 };

	return erand48(seed) * bound;
}

static struct state *add_step(void)
{
	steps++;
	states[steps] = states[steps - 1];
	return &states[steps];
}

static unsigned int random_key(bool is_present)
{
	unsigned int key;

	do
		key = random_below(KEYS);
	while (!!states[steps].values[key] != is_present);
	return key;
}

/* Each key has two values, and takes the one that it has not got. */
static void plan_put(unsigned int key)
{
	unsigned char *value = &add_step()->values[key];

	*value = 2 * key + 1 + *value % 2;
}

static void plan_removal(unsigned int key)
{
	add_step()->values[key] = 0;
}

/* The map fills, churns and empties, so that it splits, merges and rebuilds. */
static void plan(struct abilities can)
{
	add_step()->exists = true;
	for (int i = 0; i < KEYS; i++)
		plan_put(i < IN_ORDER ? (unsigned int)i : random_key(false));
	for (int i = 0; i < MIXED_STEPS / 2; i++)
		plan_removal(random_key(true));
	for (int i = 0; i < MIXED_STEPS / 2; i++)
		plan_put(random_key(can.updates && i % 2));
	while (memcmp(states[steps].values, states[0].values, KEYS))
		plan_removal(random_key(true));
	for (int i = 0; i < LAST_KEYS; i++)
		plan_put(random_key(false));
	if (can.is_destroyed)
		*add_step() = states[0];
}

static void take_step(const struct state *from, const struct state *to)
{
	if (from->exists != to->exists) {
		(to->exists ? subject_create : subject_destroy)();
		return;
	}
	for (int key = 0; key < KEYS; key++) {
		if (from->values[key] == to->values[key])
			continue;
		if (to->values[key])
			subject_put(key, to->values[key]);
		else
			subject_remove(key);
	}
}

/* Not with stdio, whose locked instructions are fences, and would stand in for a removed one. */
static void report(size_t done)
{
	char line[24];

	require(write(STDOUT_FILENO, line, sprintf(line, "%zu\n", done)) > 0);
}

static void work(bool reports)
{
	for (size_t done = 1; done <= steps; done++) {
		take_step(&states[done - 1], &states[done]);
		if (reports)
			report(done);
	}
}

static struct state read_state(void)
{
	struct state state = { .exists = subject_exists() };
	size_t count, found = 0;

	if (!state.exists)
		return state;
	count = subject_verify();
	for (int key = 0; key < KEYS; key++) {
		state.values[key] = subject_get(key);
		found += !!state.values[key];
	}
	require(found == count);
	return state;
}

static bool holds(const struct state *wanted)
{
	struct state state = read_state();

	return !memcmp(&state, wanted, sizeof(state));
}

static void check(void)
{
	const struct state empty = { .exists = true };
	size_t done = 0;

	while (scanf("%zu", &done) == 1)
		require(done <= steps);
	if (!holds(&states[done]) && (done == steps || !holds(&states[++done])))
		errx(1, "the map is neither as the last step that was done left it, nor the next");
	/* Some damage shows only when the map is next changed. */
	if (states[done].exists) {
		take_step(&states[done], &empty);
		require(holds(&empty));
	}
}

int main(int argc, char **argv)
{
	/* A broken map may have a circle in it. */
	const struct itimerval patience = { .it_value.tv_usec = 300000 };
	const char *verb = argc > 2 ? argv[2] : "", *folder = getenv("NVDC_DIR");

	if (argc < 3 || !folder || chdir(folder))
		errx(2, "usage: SUBJECT {setup MIB|work [SITE]|check|sites}, with NVDC_DIR set");
	plan(subject_choose(argv[1]));
	if (argc == 4 && !strcmp(verb, "setup")) {
		subject_setup("pool", strtoull(argv[3], NULL, 10) << 20);
	} else if (!strcmp(verb, "work")) {
		if (argc > 3)
			site_remove(argv[1], argv[3]);
		subject_open("pool");
		work(true);
	} else if (!strcmp(verb, "check")) {
		setitimer(ITIMER_VIRTUAL, &patience, NULL);
		subject_open("pool");
		check();
	} else if (!strcmp(verb, "sites")) {
		subject_open("pool");
		work(false);
		sites_show(argv[1]);
	} else {
		errx(2, "cannot '%s'", verb);
	}
	return EXIT_SUCCESS;
}
