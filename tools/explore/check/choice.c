// SPDX-License-Identifier: MIT
/*
 * Bugs show when nothing arrives, or all; when one line arrives alone, or is lost alone; or when
 * one object arrives whole and another not at all. Fair coins would seldom give those.
 */
#include "choice.h"
#include "explore/base/settings.h"

#define TRIES_FOR_EACH 20

u64 images_possible(const struct memory *memory, u64 most)
{
	u64 images = 1;

	for (const struct doubt *doubt = memory->newest; doubt && images < most;
	     doubt = doubt->older)
		images *= doubt->stores.count + 1;
	return min_t(u64, images, most);
}

void chooser_begin(struct chooser *chooser, struct memory *memory, u64 quota, u64 since,
		   bool has_late_line)
{
	u64 seed = hash_mix(hash_mix(settings.seed, memory->time), 0);

	*chooser = (struct chooser){ memory, quota, images_possible(memory, quota + 1),
				     .random = { seed >> 16, seed >> 32, seed >> 48 } };
	chooser->starts_with_none = has_late_line || quota > 1;
	if (chooser->possible > quota)
		chooser->hashes = allocated(calloc(2 * quota + 1, sizeof(u64)));
	for_each_doubt(doubt, memory) {
		if (doubt_time(doubt) < since)
			break;
		chooser->recent++;
	}
}

static u64 below(struct chooser *chooser, u64 bound)
{
	return erand48(chooser->random) * bound;
}

static void choose_by_number(const struct memory *memory, u64 number)
{
	for_each_doubt(doubt, memory) {
		doubt->arrived = number % (doubt->stores.count + 1);
		number /= doubt->stores.count + 1;
	}
}

static void choose_all_but_one(struct chooser *chooser, bool others_arrive)
{
	bool among_recent = chooser->recent && below(chooser, 4);
	u64 one = below(chooser, among_recent ? chooser->recent : chooser->memory->doubt_count);

	for_each_doubt(doubt, chooser->memory) {
		doubt->arrived = others_arrive ? doubt->stores.count : 0;
		if (!one--)
			doubt->arrived = !others_arrive + below(chooser, doubt->stores.count);
	}
}

static void choose_by_coins(struct chooser *chooser, double share)
{
	bool by_runs = below(chooser, 2), arrives = false;

	for_each_doubt(doubt, chooser->memory) {
		if (!by_runs || !doubt->newer || doubt->newer->line != doubt->line + 1)
			arrives = erand48(chooser->random) < share;
		doubt->arrived = arrives ? doubt->stores.count : 0;
		if (arrives && share < 1 && below(chooser, 2))
			doubt->arrived -= below(chooser, doubt->stores.count);
	}
}

static void choose_at_random(struct chooser *chooser)
{
	u64 kind = below(chooser, 8);

	if (!chooser->tries && (chooser->starts_with_none || below(chooser, 2)))
		choose_by_coins(chooser, 0);
	else if (kind < 5)
		choose_all_but_one(chooser, kind < 2);
	else
		choose_by_coins(chooser, kind == 5 ? 1 : 0.5);
}

static bool is_repeat(const struct chooser *chooser)
{
	size_t slots = 2 * chooser->quota + 1, slot;
	u64 hash = 1;

	for_each_doubt(doubt, chooser->memory)
		hash = hash_mix(hash, doubt->arrived) | 1;
	for (slot = (hash >> 20) % slots; chooser->hashes[slot]; slot = (slot + 1) % slots)
		if (chooser->hashes[slot] == hash)
			return true;
	chooser->hashes[slot] = hash;
	return false;
}

bool chooser_next(struct chooser *chooser)
{
	if (!chooser->hashes) {
		choose_by_number(chooser->memory, chooser->given);
		return chooser->given++ < chooser->possible;
	}
	while (chooser->given < chooser->quota &&
	       chooser->tries < TRIES_FOR_EACH * chooser->quota) {
		choose_at_random(chooser);
		chooser->tries++;
		if (!is_repeat(chooser)) {
			chooser->given++;
			return true;
		}
	}
	free(chooser->hashes);
	return false;
}
