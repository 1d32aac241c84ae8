// SPDX-License-Identifier: MIT
/* Moves objects down into free blocks, each atomically with the oids that name it. */
#include <stdlib.h>

#include "pmemobj/actions.h"

struct reference {
	u64 target;
	char *first_place; /* where the oid was when the call began */
	PMEMoid *place; /* it moves with the object that holds it */
};

struct defrag {
	struct obj_pool *pool;
	size_t count;
	struct reference *by_target; /* highest first */
	struct reference **by_place;
	struct action *actions;
};

static int compare_targets(const void *a, const void *b)
{
	const struct reference *first = a, *second = b;

	return (first->target < second->target) - (first->target > second->target);
}

static int compare_places(const void *a, const void *b)
{
	uintptr_t first = (uintptr_t)(*(struct reference *const *)a)->first_place;
	uintptr_t second = (uintptr_t)(*(struct reference *const *)b)->first_place;

	return (first > second) - (first < second);
}

static void move_places(const struct defrag *defrag, const char *from, char *to, size_t size)
{
	size_t low = 0, high = defrag->count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if ((uintptr_t)defrag->by_place[middle]->first_place < (uintptr_t)from)
			low = middle + 1;
		else
			high = middle;
	}
	for (; low < defrag->count; low++) {
		struct reference *reference = defrag->by_place[low];
		size_t within = (uintptr_t)reference->first_place - (uintptr_t)from;

		if (within >= size)
			break;
		reference->place = (PMEMoid *)(to + within);
	}
}

/* Gives 1 if it has moved the object that these @count references name. */
static int move_down(const struct defrag *defrag, const struct reference *references, size_t count)
{
	struct obj_pool *pool = defrag->pool;
	struct action *actions = defrag->actions;
	struct reservation *new = &actions[0].new;
	u64 old = references->target, size = object_size(pool, old);

	/* The root stays, and so does what a class has sized or aligned. */
	if (old == READ_ONCE(pool->root) || object_has_class(pool, old) ||
	    object_reserve(pool, size, object_type(pool, old), 0, new))
		return 0;
	if (new->offset > old) {
		object_cancel(pool, new);
		return 0;
	}
	memcpy(pool->base + new->offset, pool->base + old, size);
	move_places(defrag, pool->base + old, pool->base + new->offset, size);
	action_allocate(&actions[0], size);
	action_free(&actions[1], oid_at(pool, old));
	for (size_t i = 0; i < count; i++)
		action_store(&actions[2 + i], &references[i].place->off, &new->offset, sizeof(u64));
	return actions_run(pool, actions, 2 + count) ?: 1;
}

static int gather(struct defrag *defrag, PMEMoid **oids, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		int err = oids[i]->off ? object_check(defrag->pool, *oids[i]) : 0;

		if (err)
			return err;
		if (oids[i]->off)
			defrag->by_target[defrag->count++] =
				(struct reference){ oids[i]->off, (char *)oids[i], oids[i] };
	}
	qsort(defrag->by_target, defrag->count, sizeof(*defrag->by_target), compare_targets);
	for (size_t i = 0; i < defrag->count; i++)
		defrag->by_place[i] = &defrag->by_target[i];
	qsort(defrag->by_place, defrag->count, sizeof(*defrag->by_place), compare_places);
	return 0;
}

static int move_all(const struct defrag *defrag, struct pobj_defrag_result *result)
{
	const struct reference *references = defrag->by_target;

	for (size_t first = 0, end = 0; first < defrag->count; first = end) {
		int moved;

		while (end < defrag->count && references[end].target == references[first].target)
			end++;
		moved = move_down(defrag, &references[first], end - first);
		if (moved < 0)
			return moved;
		result->total++;
		result->relocated += moved;
	}
	return 0;
}

int pmemobj_defrag(PMEMobjpool *pop, PMEMoid **oids, size_t count,
		   struct pobj_defrag_result *result)
{
	struct defrag defrag = {
		.pool = pool_of(pop),
		.by_target = calloc(count + 1, sizeof(*defrag.by_target)),
		.by_place = calloc(count + 1, sizeof(*defrag.by_place)),
		.actions = calloc(count + 2, sizeof(*defrag.actions)),
	};
	struct pobj_defrag_result done = { 0 };
	struct hold hold = { 0 };
	int err;

	if (defrag.by_target && defrag.by_place && defrag.actions)
		err = owner_hold(defrag.pool, &hold)	   ?:
			      gather(&defrag, oids, count) ?:
							     move_all(&defrag, &done);
	else
		err = pm_fail(-ENOMEM, "no memory to sort %zu oids", count);
	free(defrag.by_target);
	free(defrag.by_place);
	free(defrag.actions);
	if (result)
		*result = done;
	return actions_end(defrag.pool, &hold, err);
}
