// SPDX-License-Identifier: MIT
/*
 * Makes every random choice: the bytes, and each step's operation, range and mishap.
 */
#include <string.h>

#include "differential.h"

uint8_t noise[NOISE_SIZE];
static uint64_t random_state, sequence;
static const char *skipped;

/* SplitMix64 */
static uint64_t random_word(void)
{
	uint64_t word = random_state += 0x9e3779b97f4a7c15;

	word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
	word = (word ^ word >> 27) * 0x94d049bb133111eb;
	return word ^ word >> 31;
}

size_t below(size_t limit)
{
	return random_word() % limit;
}

void choices_init(unsigned long seed, const char *names_to_skip)
{
	random_state = seed;
	sequence = random_word();
	skipped = names_to_skip;
	for (size_t at = 0; at < NOISE_SIZE; at += sizeof(uint64_t)) {
		uint64_t word = random_word() | 0x8080808080808080;

		memcpy(noise + at, &word, sizeof(word));
	}
}

static bool is_skipped(const char *name)
{
	size_t length = strlen(name);

	for (const char *at = skipped; (at = strstr(at, name)); at += length)
		if ((at == skipped || at[-1] == ',') && (!at[length] || at[length] == ','))
			return true;
	return false;
}

static const struct operation *pick_operation(void)
{
	for (;;) {
		const struct operation *operation = &operations[below(operation_count)];

		if (below(MAX_WEIGHT) < operation->weight && !is_skipped(operation->name))
			return operation;
	}
}

/* Most faults take several steps on the same blocks, so most steps after a mishap stay there. */
static void pick_range(struct step *step, const struct step *last)
{
	static const size_t longest[] = { 256, 2 * PAGE, 8 * PAGE, 32 * PAGE, 128 * PAGE };

	if (last && below(last->mishap ? 4 : 2)) {
		*step = (struct step){ .file = last->file, .source = last->source };
		step->offset = smaller(last->offset, MAX_SIZE - 1);
		step->source_offset = last->source_offset;
		step->length = smaller(larger(last->length, 1), 128 * PAGE);
	} else {
		size_t first = below(FILES);

		*step = (struct step){ .file = &files[first] };
		step->source = &files[(first + 1 + below(FILES - 1)) % FILES];
		step->offset = below(MAX_SIZE);
		step->source_offset = below(MAX_SIZE);
		step->length = 1 + below(longest[below(ARRAY_SIZE(longest))]);
	}
	step->length = smaller(step->length, MAX_SIZE - step->offset);
}

/* So that much of each file is shared, and what a step left behind anywhere is soon met. */
static void widen(struct step *step)
{
	step->offset = step->source_offset = below(MAX_SIZE / 4);
	step->length = MAX_SIZE - step->offset - below(MAX_SIZE / 2);
}

static void pick_mishap(struct step *step)
{
	size_t dice = below(8), end;

	step->usable = step->length;
	if (dice < 2) {
		step->mishap = FATAL_SIGNAL;
	} else if (dice == 2) {
		step->mishap = CAUGHT_SIGNAL;
	} else if (dice < 5 && step->operation->flags & HAS_BUFFER) {
		step->mishap = SHORT_BUFFER;
		end = step->offset + below(step->length);
		if (below(2) || step->operation->flags & ALIGNED || is_skipped("mid-page"))
			end = larger(step->offset, end & ~(PAGE - 1));
		step->usable = end - step->offset;
	}
}

void step_choose(struct step *step, const struct step *last)
{
	/* A stream for each step, so that a kill that lands elsewhere leaves the later ones alike. */
	random_state = sequence += 0xd1342543de82ef95;
	random_state = random_word();
	do {
		pick_range(step, last);
		step->operation = pick_operation();
		if (step->operation->flags & SOMETIMES_WIDE && !below(4))
			widen(step);
		step->change.size = step->file->size;
	} while (!step->operation->plan(step));
	pick_mishap(step);
}
