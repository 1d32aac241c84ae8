// SPDX-License-Identifier: MIT
/*
 * A loop's thousandth fence seldom shows what its first did not, and a rare path may have just
 * one. So each point gets a price for an image: lowest for the first with its call stack, and
 * higher the more points with the same stack and history come before it, in a seeded order. All
 * points then get the same sum to spend.
 *
 * A missing flush is often made good by a later operation on the same line, and shows only between
 * the two. So a point is cheaper if the workload has just printed, and a line that it had stored to
 * is not flushed until later. The last point shows those that are never flushed.
 */
#include <math.h>

#include "choice.h"
#include "explore/base/settings.h"
#include "plan.h"

static u64 hash_of(const struct stack *stack)
{
	return stack ? stack->hash : 0;
}

/* Marks the first point by which the workload had printed something since the store at @time. */
static void mark_first_claim(struct plan *plan, u64 time)
{
	struct point *point = plan->points.items;

	for (size_t count = plan->points.count; count > 1; count -= count / 2)
		if (point[count / 2 - 1].printed <= time)
			point += count / 2;
	point->has_late_line |= point->printed > time;
}

/* Goes through the lines that were flushed after @since. */
static void mark_late_lines(struct plan *plan, const struct memory *memory, u64 since)
{
	for_each_doubt(doubt, memory) {
		if (doubt_time(doubt) < since)
			break;
		if (doubt->flush_time >= since)
			mark_first_claim(plan, doubt->stores.items[0]);
	}
}

/* A point's history: who flushed for it, the point before, and whether that left more in doubt. */
static void survey(struct plan *plan)
{
	unsigned short random[3] = { 1, settings.seed, settings.seed >> 16 };
	u64 flushers = 0, last_flusher = 0, last_stack = 0;
	u64 last_time = 0, output_bytes = 0, printed = 0;
	size_t left = 0, left_before = 0;
	struct memory memory = { 0 };

	for_each_in(event, trace.events) {
		bool changed = memory_step(&memory);

		if (event->type == EVENT_FLUSH && event->flush.is_explicit && !changed)
			event->stack->redundant_flushes++;
		if (event->type == EVENT_FLUSH && hash_of(event->stack) != last_flusher) {
			last_flusher = hash_of(event->stack);
			flushers |= 1ull << (last_flusher >> 58);
		}
		if (event->type == EVENT_DURABLE)
			left = memory.doubt_count;
		if (event->type != EVENT_POINT)
			continue;
		if (event->point.output_bytes != output_bytes)
			printed = last_time;
		*list_add(plan->points) = (struct point){
			.time = memory.time - 1,
			.printed = printed,
			.stack = hash_of(event->stack),
			.context = hash_mix(hash_mix(flushers, last_stack), left > left_before),
			.possible = images_possible(&memory, settings.images),
			/* The last shows a flush that never came, so it goes first. */
			.lot = event->stack ? erand48(random) : 0,
		};
		mark_late_lines(plan, &memory, last_time);
		last_time = memory.time;
		output_bytes = event->point.output_bytes;
		last_stack = hash_of(event->stack);
		flushers = last_flusher = 0;
		left_before = left;
	}
	memory_free(&memory);
}

static int by_stack(const void *left, const void *right)
{
	const struct point *a = left, *b = right;

	return COMPARE(a->stack, b->stack) ?: COMPARE(a->lot, b->lot);
}

static int by_context(const void *left, const void *right)
{
	const struct point *a = left, *b = right;

	return COMPARE(a->stack, b->stack) ?: COMPARE(a->context, b->context) ?: by_stack(a, b);
}

static int by_time(const void *a, const void *b)
{
	return COMPARE(((const struct point *)a)->time, ((const struct point *)b)->time);
}

static bool starts_stack(const struct plan *plan, const struct point *point)
{
	return point == plan->points.items || point[-1].stack != point->stack;
}

/* Leaves the points in the order of their stacks. */
static void set_prices(struct plan *plan)
{
	u64 rank = 0;

	for_each_in(point, plan->points)
		point->context = hash_mix(point->context, point->has_late_line);
	list_sort(plan->points, by_context);
	for_each_in(point, plan->points) {
		rank = starts_stack(plan, point) || point[-1].context != point->context ? 1 :
											  rank + 1;
		point->price =
			sqrt(rank) * (point->has_late_line ? 1.5 + point->lot / 2 : 2 + point->lot);
	}
	list_sort(plan->points, by_stack);
	for_each_in(point, plan->points)
		if (starts_stack(plan, point))
			point->price = 1 + point->lot / 2;
}

static u64 spend(struct plan *plan, double sum)
{
	u64 images = 0;

	for_each_in(point, plan->points)
		images += point->quota = fmin(point->possible, sum / point->price);
	return images;
}

void plan_make(struct plan *plan)
{
	double enough = 0, too_much = 1e15;
	bool stack_is_visited = false;

	survey(plan);
	set_prices(plan);
	for (int i = 0; i < 80; i++) {
		double sum = (enough + too_much) / 2;

		*(spend(plan, sum) <= settings.images ? &enough : &too_much) = sum;
	}
	plan->images = spend(plan, enough);

	for_each_in(point, plan->points) {
		plan->stacks += starts_stack(plan, point);
		stack_is_visited &= !starts_stack(plan, point);
		plan->visited += point->quota > 0;
		plan->visited_stacks += point->quota && !stack_is_visited;
		stack_is_visited |= point->quota > 0;
	}
	list_sort(plan->points, by_time);
}

u64 plan_walk(const struct plan *plan, image_visitor *visit)
{
	struct memory memory = { 0 };
	u64 number = 0, since = 0;
	bool goes_on = true;

	for (const struct point *point = plan->points.items;
	     goes_on && point < plan->points.items + plan->points.count; since = point++->time) {
		struct chooser chooser;

		if (!point->quota)
			continue;
		while (memory.time < point->time)
			memory_step(&memory);
		chooser_begin(&chooser, &memory, point->quota, since, point->has_late_line);
		while (chooser_next(&chooser))
			goes_on = goes_on &&
				  visit(number++, &trace.events.items[point->time], &memory);
	}
	memory_free(&memory);
	return number;
}
