// SPDX-License-Identifier: MIT
/* It tries all the lost lines at once, then each half, and so on down to single stores. */
#include "shrink.h"
#include "checker.h"

#define PATIENCE_NS 5000000000ull
#define MAX_RUNS 200

struct loss {
	struct doubt *doubt;
	size_t arrived; /* in the smallest bad image so far */
};

struct search {
	const struct event *point;
	struct memory *memory;
	u64 deadline;
	int runs;
};

static bool has_time(const struct search *search)
{
	return search->runs < MAX_RUNS && now_ns() < search->deadline;
}

static bool still_fails(struct search *search)
{
	search->runs++;
	checker_prepare(search->point, search->memory);
	return checker_run();
}

static void restore_stores(struct search *search, struct loss *loss)
{
	size_t passes = loss->doubt->stores.count;

	while (passes - loss->arrived > 1 && has_time(search)) {
		loss->doubt->arrived = (loss->arrived + passes) / 2;
		*(still_fails(search) ? &loss->arrived : &passes) = loss->doubt->arrived;
	}
	loss->doubt->arrived = loss->arrived;
}

static void restore_lines(struct search *search, struct loss *losses, size_t count)
{
	if (!count || !has_time(search))
		return;
	for (size_t i = 0; i < count; i++)
		losses[i].doubt->arrived = losses[i].doubt->stores.count;
	if (still_fails(search))
		return;
	for (size_t i = 0; i < count; i++)
		losses[i].doubt->arrived = losses[i].arrived;
	if (count == 1) {
		restore_stores(search, losses);
		return;
	}
	restore_lines(search, losses, count / 2);
	restore_lines(search, losses + count / 2, count - count / 2);
}

void shrink(const struct event *point, struct memory *memory)
{
	struct search search = { point, memory, now_ns() + PATIENCE_NS, 0 };
	LIST(struct loss) losses = { 0 };

	for_each_doubt(doubt, memory)
		if (doubt->arrived < doubt->stores.count)
			*list_add(losses) = (struct loss){ doubt, doubt->arrived };
	restore_lines(&search, losses.items, losses.count);
	free(losses.items);
}
