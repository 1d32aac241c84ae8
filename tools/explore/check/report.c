// SPDX-License-Identifier: MIT
/* See report.h. */
#include "report.h"
#include "checker.h"
#include "explore/base/settings.h"
#include "explore/base/shell.h"
#include "shrink.h"

#define RANGES_SHOWN 8
#define PLACES_SHOWN 5
#define PLACE_FRAMES 4

static u64 waste_of(const struct stack *stack, bool fences)
{
	return fences ? stack->redundant_fences : stack->redundant_flushes;
}

/* The most wasteful first. */
static int by_waste(const void *left, const void *right, void *fences)
{
	const struct stack *a = *(struct stack *const *)left, *b = *(struct stack *const *)right;

	return COMPARE(waste_of(b, *(bool *)fences), waste_of(a, *(bool *)fences)) ?:
		       COMPARE(a->hash, b->hash);
}

static void show_waste(bool fences, const char *heading)
{
	LIST(struct stack *) places = { 0 };
	u64 total = 0;

	for (struct stack *stack = NULL; (stack = stack_next(stack));) {
		total += waste_of(stack, fences);
		if (waste_of(stack, fences))
			*list_add(places) = stack;
	}
	if (!places.count)
		return;
	qsort_r(places.items, places.count, sizeof(*places.items), by_waste, &fences);
	printf("%s: %ju in all\n", heading, (uintmax_t)total);
	for (size_t i = 0; i < places.count && i < PLACES_SHOWN; i++) {
		printf("    %ju of %ju at\n", (uintmax_t)waste_of(places.items[i], fences),
		       (uintmax_t)places.items[i]->runs);
		stack_show(places.items[i], PLACE_FRAMES, 8);
	}
	if (places.count > PLACES_SHOWN)
		printf("    and at %zu more places\n", places.count - PLACES_SHOWN);
	free(places.items);
}

void report_redundant(void)
{
	show_waste(false, "Redundant flushes, of lines that had not changed since their last one");
	show_waste(true, "Redundant fences, with no flush since the last one");
}

static int by_place(const void *left, const void *right)
{
	const struct doubt *a = *(struct doubt *const *)left, *b = *(struct doubt *const *)right;

	return COMPARE(a->file, b->file) ?: COMPARE(a->line, b->line);
}

/* Of a line's first store that was lost, or its last that arrived. */
static size_t store_to_blame(const struct doubt *doubt, bool lost)
{
	return doubt->arrived - !lost;
}

static const char *fate_of(const struct doubt *doubt, bool lost)
{
	if (doubt->flush_time > doubt->stores.items[store_to_blame(doubt, lost)])
		return "flushed, with no fence yet";
	return "not flushed";
}

static void show_store(const struct memory *memory, const struct doubt *doubt, bool lost)
{
	size_t store = store_to_blame(doubt, lost), first = 0;
	const struct stack *stack = trace.events.items[doubt->stores.items[store]].stack;
	const char *before = memory_line(memory, doubt, store);
	const char *after = memory_line(memory, doubt, store + 1);

	if (!stack)
		return;
	while (first < LINE - 1 && before[first] == after[first])
		first++;
	printf("        the store that changed byte 0x%jx was in:\n",
	       (uintmax_t)(doubt->line * LINE + first));
	stack_show(stack, PLACE_FRAMES, 12);
}

/* Neighbours with the same fate are shown as one range. */
static void show_lines(const struct memory *memory, bool lost, const char *heading)
{
	LIST(struct doubt *) lines = { 0 };
	int shown = 0;

	for_each_doubt(doubt, memory)
		if (lost ? doubt->arrived < doubt->stores.count : doubt->arrived > 0)
			*list_add(lines) = doubt;
	/* The newest are the likeliest to matter. */
	lines.count = min_t(size_t, lines.count, lost ? lines.count : RANGES_SHOWN);
	list_sort(lines, by_place);
	for (size_t i = 0; i < lines.count; i++) {
		const struct doubt *first = lines.items[i];

		while (i + 1 < lines.count && lines.items[i + 1]->file == first->file &&
		       lines.items[i + 1]->line == lines.items[i]->line + 1 &&
		       fate_of(lines.items[i + 1], lost) == fate_of(first, lost))
			i++;
		if (!shown)
			puts(heading);
		if (shown++ == RANGES_SHOWN) {
			puts("    and more");
			break;
		}
		printf("    %s, bytes 0x%jx to 0x%jx: %s\n", trace.files[first->file].name,
		       (uintmax_t)first->line * LINE,
		       (uintmax_t)(lines.items[i]->line + 1) * LINE - 1, fate_of(first, lost));
		show_store(memory, first, lost);
	}
	if (lost && !shown)
		puts("No store was lost: the update is not atomic here, or recovery is wrong.");
	free(lines.items);
}

void report_failure(const struct event *point, struct memory *memory, const char *problem)
{
	shrink(point, memory);
	checker_prepare(point, memory);
	problem = checker_run() ?: text_of("%s, but not every time", problem);

	printf("A power cut %s leaves a bad state.\n", point->point.when);
	if (point->stack && point->stack->depth) {
		puts("The program was in:");
		stack_show(point->stack, STACK_MAX_FRAMES, 4);
	}
	show_lines(memory, true, "These stores were lost:");
	show_lines(memory, false,
		   "The latest that had arrived, though no fence had made sure of it:");
	checker_show(problem);
	report_redundant();

	checker_prepare(point, memory);
	settings.keep_root = true;
	printf("Replay it with:\n    %s --replay %s --check %s\n", quoted(program_invocation_name),
	       quoted(settings.root), quoted(settings.check));
}
