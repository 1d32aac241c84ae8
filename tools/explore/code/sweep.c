// SPDX-License-Identifier: MIT
/*
 * A breakpoint in data would change what the program computes. So control is followed from the
 * known entries first. What that leaves is code if it decodes well, and jumps far to known code or
 * uses a variable, or lies in a function and is a loop or has no address taken. The rest is uncertain.
 */
#include "sweep.h"

#define MAX_PASSES 4

enum mark {
	IN_SECTION = 1,
	IN_FUNCTION = 2,
	AFTER_FUNCTION = 4, /* its last call does not return */
	MENTIONED = 8,
	REACHED = 16,
	STARTS = 32, /* an instruction that was reached */
	DEAD_END = 64, /* decoding from here runs into something that is not code */
	JUMPED_TO = 128, /* from uncertain code, perhaps over data */
};

static u8 marks_at(const struct sweep *sweep, u64 address)
{
	return address - sweep->start < sweep->size ? sweep->marks[address - sweep->start] : 0;
}

static void mark(struct sweep *sweep, u64 address, u64 size, enum mark which)
{
	u64 at = address - sweep->start, end = sweep->size;

	for (u8 *marks = sweep->marks; size-- && at < end; at++)
		marks[at] |= which;
}

void sweep_begin(struct sweep *sweep, const u8 *bytes, u64 start, u64 size, site_list *sites)
{
	*sweep = (struct sweep){ bytes, start, size, .marks = allocated(calloc(size + 1, 1)),
				 .sites = sites };
}

void sweep_add_section(struct sweep *sweep, u64 start, u64 size)
{
	mark(sweep, start, size, IN_SECTION);
}

void sweep_add_entry(struct sweep *sweep, u64 address)
{
	if (address - sweep->start < sweep->size && !(marks_at(sweep, address) & STARTS))
		*list_add(sweep->roots) = address;
}

void sweep_add_function(struct sweep *sweep, u64 start, u64 size)
{
	mark(sweep, start, size, IN_FUNCTION);
	mark(sweep, start + size, 1, AFTER_FUNCTION);
	sweep_add_entry(sweep, start);
}

static bool decode(const struct sweep *sweep, u64 address, struct instruction *out)
{
	u64 at = address - sweep->start;

	return marks_at(sweep, address) & IN_SECTION &&
	       instruction_decode(out, sweep->bytes + at, sweep->size - at, address);
}

static void add_site(struct sweep *sweep, u64 address, const struct instruction *found,
		     bool certain)
{
	if (found->effect != EFFECT_NONE)
		*list_add(*sweep->sites) =
			(struct site){ address, found->effect, found->length, certain,
				       sweep->bytes + (address - sweep->start) };
}

static void mention(struct sweep *sweep, u64 address)
{
	if (address)
		mark(sweep, address, 1, MENTIONED);
}

static void follow(struct sweep *sweep, u64 address)
{
	struct instruction found;

	while (!(marks_at(sweep, address) & STARTS) && decode(sweep, address, &found)) {
		mark(sweep, address, 1, STARTS);
		mark(sweep, address, found.length, REACHED);
		add_site(sweep, address, &found, true);
		if (found.target)
			sweep_add_entry(sweep, found.target);
		mention(sweep, found.relative);
		mention(sweep, found.numbers[0]);
		mention(sweep, found.numbers[1]);
		address += found.length;
		if (found.ends || marks_at(sweep, address) & AFTER_FUNCTION)
			break;
	}
}

static void follow_roots(struct sweep *sweep)
{
	while (sweep->roots.count)
		follow(sweep, sweep->roots.items[--sweep->roots.count]);
}

/* Bytes that nothing has reached, read as instructions up to the first jump or return. */
struct run {
	u64 end;
	bool is_mentioned;
	bool joins_code; /* or uses a variable: 32 bits that data would seldom get right */
	bool loops;
};

static bool read_run(struct sweep *sweep, u64 address, struct run *run)
{
	struct instruction found;

	*run = (struct run){ .end = address };
	do {
		if (marks_at(sweep, run->end) & DEAD_END || !decode(sweep, run->end, &found) ||
		    found.is_odd)
			return false;
		*list_add(sweep->tried) = run->end;
		for (int i = 0; i < found.length; i++) {
			u8 marks = marks_at(sweep, run->end++);

			if (marks & REACHED)
				return false;
			run->is_mentioned |= marks & MENTIONED;
		}
		if (found.target && !(marks_at(sweep, found.target) & IN_SECTION))
			return false;
		run->joins_code |= found.reaches_far && marks_at(sweep, found.target) & STARTS;
		run->joins_code |= found.relative - sweep->variables < sweep->variable_bytes;
		run->loops |= found.target == address;
	} while (!found.ends &&
		 !(marks_at(sweep, run->end) & (STARTS | AFTER_FUNCTION | JUMPED_TO)) &&
		 marks_at(sweep, run->end) & IN_SECTION);
	return true;
}

/* Remembers failures, since a table in the code is tried at each of its bytes. */
static bool try_run(struct sweep *sweep, u64 address, struct run *run)
{
	sweep->tried.count = 0;
	if (read_run(sweep, address, run))
		return true;
	mark(sweep, address, 1, DEAD_END);
	for_each_in(start, sweep->tried)
		mark(sweep, *start, 1, DEAD_END);
	return false;
}

static void note_uncertain(struct sweep *sweep, u64 address, u64 end, bool add_sites)
{
	struct instruction found;

	for (; address < end && decode(sweep, address, &found); address += found.length) {
		if (found.ends && found.target >= end)
			mark(sweep, found.target, 1, JUMPED_TO);
		if (add_sites && found.effect != EFFECT_LOCK)
			add_site(sweep, address, &found, false);
	}
}

/* Or the end of the segment. */
static u64 next_unreached(const struct sweep *sweep, u64 address)
{
	u64 at = address - sweep->start;

	while (at < sweep->size && (sweep->marks[at] & (IN_SECTION | REACHED)) != IN_SECTION)
		at++;
	return sweep->start + at;
}

/* Gives whether it found more code. On the last pass it only adds the uncertain sites. */
static bool sweep_the_rest(struct sweep *sweep, bool last)
{
	bool found_code = false, after_data = false;

	for (u64 address = sweep->start; address < sweep->start + sweep->size;) {
		u8 marks = marks_at(sweep, address);
		struct instruction first;
		struct run run;

		if ((marks & (IN_SECTION | REACHED)) != IN_SECTION) {
			after_data = false;
			address = next_unreached(sweep, address);
		} else if (!(marks & (MENTIONED | DEAD_END)) && decode(sweep, address, &first) &&
			   first.is_padding) {
			address += first.length;
		} else if (!try_run(sweep, address, &run)) {
			after_data = true;
			address++;
		} else if (!last &&
			   (run.joins_code || (marks & IN_FUNCTION &&
					       (run.loops || !(run.is_mentioned || after_data))))) {
			sweep_add_entry(sweep, address);
			follow_roots(sweep);
			found_code |= run.joins_code && !(marks & IN_FUNCTION);
		} else {
			note_uncertain(sweep, address, run.end, last);
			after_data = true;
			address = run.end;
		}
	}
	return found_code;
}

void sweep_finish(struct sweep *sweep)
{
	follow_roots(sweep);
	for (int pass = 0; pass < MAX_PASSES && sweep_the_rest(sweep, false); pass++)
		;
	sweep_the_rest(sweep, true);
	free(sweep->marks);
	free(sweep->roots.items);
	free(sweep->tried.items);
}
